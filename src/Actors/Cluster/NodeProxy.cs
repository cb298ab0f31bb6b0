using Akka.Event;
using PolActors.Actors.Cluster.Messages;
using PolActors.Actors.Cluster.Messages.V1;
using PolActors.Actors.Solving;
using PolActors.Mapping.Streams;
using PolActors.Storage;

namespace PolActors.Actors.Cluster;

/// <summary>What the coordinator's side of a cluster needs to know.</summary>
/// <param name="Notice">Gets a sentence for each node that joins or leaves.</param>
internal sealed record ClusterJob(Job Job, ITimeStreams Streams, IActorRef Coordinator, Action<string> Notice);

/// <summary>
/// Represents one node for as long as it is a member. To the coordinator it is a worker like its own. However it stops,
/// the node's chunks go back to the others.
/// </summary>
internal sealed class NodeProxy : ReliableEndpoint
{
    private readonly ClusterJob _job;
    private readonly OrderWriter _orders;
    private string? _name;
    private OrderId _orderId;
    private bool _isDisconnecting;
    private bool _wasLost = true;
    private string _outcome = "was lost";

    public NodeProxy(ClusterJob job, long session, IActorRef node)
        : base(session, node)
    {
        (_job, _orders) = (job, new OrderWriter(job.Job.Nside));
        Receive<WorkOrder>(work =>
        {
            var order = _orders.Write(work.Step, work.Chunks, work.Owned, work.ChunkPixels);
            (_orderId, order.Assignment) = (work.Id, work.Id.Assignment);
            Channel.Send(new ClusterMessage { Order = order });
        });
        Receive<Disconnect>(_ => DisconnectAfter(new ClusterMessage { Disconnect = true }));
    }

    protected override void OnMessage(ClusterMessage message)
    {
        switch (message.BodyCase)
        {
            case ClusterMessage.BodyOneofCase.Hello:
                Admit(message.Hello);
                break;
            case ClusterMessage.BodyOneofCase.Answer when message.Answer.Assignment == _orderId.Assignment:
                _job.Coordinator.Tell(new WorkDone(_orderId, _orders.Read(message.Answer), message.Answer.WorkS));
                break;
            case ClusterMessage.BodyOneofCase.SampleRequest:
                Channel.Send(new ClusterMessage { Samples = RemoteStreams.Serve(_job.Streams, message.SampleRequest) });
                break;
            case ClusterMessage.BodyOneofCase.Error or ClusterMessage.BodyOneofCase.Disconnect:
                _wasLost = !message.Disconnect;
                _job.Notice(_wasLost ? $"node {_name} gave up: {message.Error}" : $"node {_name} left");
                _outcome = "failed";
                Context.Stop(Self);
                break;
        }
    }

    protected override void StopIfDone()
    {
        if (_isDisconnecting && Channel.IsDrained)
        {
            _wasLost = false;
            Context.Stop(Self);
        }
    }

    /// <summary>
    /// The fault may be this process's own, in a codec or on its disk. The node is free to join again.
    /// </summary>
    protected override void Fail(Exception cause)
    {
        _name ??= "of unknown name";
        Context.GetLogger().Error(cause, "cannot serve node {0}", _name);
        _outcome = $"was dropped after an error in this process ({cause.Message})";
        Context.Stop(Self);
    }

    protected override void PostStop()
    {
        _job.Coordinator.Tell(
            new SolveCoordinator.WorkerLeft(Self, _wasLost, Channel.BytesSent + Channel.BytesReceived));
        if (_wasLost && _name is not null)
        {
            _job.Notice($"node {_name} {_outcome}, and its chunks go to the others");
        }
    }

    private void Admit(Hello hello)
    {
        if (hello.Version != BuildInfo.Version)
        {
            var reason = $"the node is version {hello.Version} and the coordinator is {BuildInfo.Version}. "
                + "Install the same version on both.";
            _job.Notice($"node {hello.Name} was refused: {reason}");
            DisconnectAfter(new ClusterMessage { Error = reason });
            return;
        }

        _name = hello.Name;
        Channel.Send(new ClusterMessage { Job = _job.Job });
        _job.Coordinator.Tell(new SolveCoordinator.WorkerJoined(Self, _name, Math.Max(1, hello.Threads)));
        Context.Parent.Tell(new NodeManager.Admitted());
        _job.Notice(hello.Processor == BuildInfo.Processor
            ? $"node {_name} joined"
            : $"node {_name} joined. It is {hello.Processor} and this is {BuildInfo.Processor}, so the map's last "
                + "digits will depend on who did what.");
    }

    private void DisconnectAfter(ClusterMessage last)
    {
        _isDisconnecting = true;
        Channel.Send(last);
    }

    /// <summary>Tell the node that the job is over, and stop once it has acknowledged that.</summary>
    public sealed record Disconnect;
}
