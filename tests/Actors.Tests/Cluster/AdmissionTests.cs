using System.Runtime.Serialization;
using System.Text;
using Akka.Actor;
using Akka.TestKit.Xunit2;
using Microsoft.Extensions.Logging.Abstractions;
using PolActors.Actors.Cluster;
using PolActors.Actors.Cluster.Messages;
using PolActors.Actors.Cluster.Messages.V1;
using PolActors.Actors.Solving;
using PolActors.Protocols.Hosting;
using PolActors.Readout;
using PolActors.Storage;

namespace PolActors.Actors.Tests.Cluster;

public sealed class AdmissionTests() : TestKit("akka.test.single-expect-default = 5m")
{
    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task Only_a_node_of_this_version_gets_the_job(bool isSame)
    {
        var (node, version) = (CreateTestProbe().Ref, isSame ? BuildInfo.Version : "0.0.1");
        var coordinator = CreateTestProbe();
        var job = new ClusterJob(new Job { Nside = 16 }, null!, coordinator.Ref, _ => { });
        var proxy = Sys.ActorOf(Props.Create(() => new NodeProxy(job, 7, TestActor)));
        var channel = new ReliableChannel(7, envelope => proxy.Tell(envelope, node));

        channel.Send(new ClusterMessage { Hello = new Hello { Version = version, Name = "node" } });
        ClusterMessage? reply = null;
        while (reply is null)
        {
            reply = channel.Receive(await ExpectMsgAsync<ClusterEnvelope>());
        }

        Assert.Equal(isSame ? job.Job : null, reply.Job);
        Assert.Equal(!isSame, reply.Error.Contains(
            $"version 0.0.1 and the coordinator is {BuildInfo.Version}", StringComparison.Ordinal));
        Assert.Equal(isSame, await coordinator.ExpectMsgAsync<object>() is SolveCoordinator.WorkerJoined);
    }

    [Theory]
    [InlineData("0.0.0.0:7000")]
    [InlineData("192.0.2.1:7000")]
    [InlineData("[::]:7000")]
    public void Off_loopback_there_is_no_endpoint_without_a_certificate(string address)
    {
        var refusal = Assert.Throws<InputException>(() => new ClusterEndpoint(ListenAddress.Parse(address), null));

        Assert.Contains("polactors certificate", refusal.Message, StringComparison.Ordinal);
    }

    [Fact]
    public async Task No_serializer_builds_a_type_that_a_message_names()
    {
        string[] closed = ["ByteArraySerializer", "ClusterMessageSerializer", "MessageContainerSerializer"];
        var named = Encoding.UTF8.GetBytes($$"""{ "$type": "{{typeof(StringBuilder).AssemblyQualifiedName}}" }""");
        var system = ClusterSystems.Create(
            new ClusterEndpoint(ListenAddress.AnyLoopbackPort, null), NullLoggerFactory.Instance, "");
        try
        {
            var serializers = system.Settings.Config.GetConfig("akka.actor.serializers").AsEnumerable()
                .Select(entry => Type.GetType(entry.Value.GetString())!.Name);
            Assert.Equal([nameof(EnvelopeSerializer), nameof(RefusingSerializer)], serializers.Except(closed).Order());
            Assert.All([1, 2, 3, 16, 17, 22, 36], identifier => Assert.Contains(
                "Only the cluster's own messages",
                Assert.Throws<SerializationException>(
                    () => system.Serialization.Deserialize(
                        named, identifier, typeof(StringBuilder).FullName)).ToString(),
                StringComparison.Ordinal));
            Assert.IsType<ClusterEnvelope>(system.Serialization.Deserialize([], 1450, typeof(StringBuilder).FullName));
        }
        finally
        {
            await system.Terminate();
        }
    }
}
