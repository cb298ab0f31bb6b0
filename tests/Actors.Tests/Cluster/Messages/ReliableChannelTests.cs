using Google.Protobuf;
using PolActors.Actors.Cluster.Messages;
using PolActors.Actors.Cluster.Messages.V1;

namespace PolActors.Actors.Tests.Cluster.Messages;

public sealed class ReliableChannelTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    [InlineData(4)]
    public void Letters_come_whole_once_and_in_order_though_parcels_are_lost_repeated_and_shuffled(int seed)
    {
        var (random, underWay) = (new Random(seed), new List<(int To, ClusterEnvelope ClusterEnvelope)>());
        ReliableChannel[] ends =
            [new(7, envelope => underWay.Add((1, envelope))), new(7, envelope => underWay.Add((0, envelope)))];
        int[] sizes = [0, 1, ReliableChannel.FragmentBytes - 8, ReliableChannel.FragmentBytes, 2_000_000, 5];
        ClusterMessage[][] sent = [.. ends.Select(_ => sizes.Select(size => LetterOf(size, random)).ToArray())];
        List<ClusterMessage>[] received = [[], []];
        Array.ForEach(sent[0], ends[0].Send);
        Array.ForEach(sent[1], ends[1].Send);

        for (var turn = 0; turn < 100_000 && !(underWay is [] && ends.All(end => end.IsDrained)); turn++)
        {
            if (underWay is [])
            {
                Array.ForEach(ends, end => end.ResendIfStalled());
                continue;
            }

            var (index, fate) = (random.Next(Math.Min(4, underWay.Count)), random.NextDouble());
            var (to, envelope) = underWay[index];
            Assert.InRange(envelope.CalculateSize(), 0, ReliableChannel.FragmentBytes + 64);
            if (fate < 0.8)
            {
                underWay.RemoveAt(index);
            }

            if (fate > 0.3 && ends[to].Receive(envelope) is { } message)
            {
                received[to].Add(message);
            }
        }

        Assert.Equal(sent[0], received[1]);
        Assert.Equal(sent[1], received[0]);
        Assert.All(ends, end => Assert.True(end.IsDrained));
    }

    [Fact]
    public void A_peer_that_does_not_answer_is_sent_one_window_and_no_more()
    {
        var numbers = new HashSet<ulong>();
        var channel = new ReliableChannel(7, envelope => numbers.Add(envelope.Fragment.Number));

        channel.Send(LetterOf(50 * ReliableChannel.FragmentBytes, new Random(1)));
        channel.ResendIfStalled();
        channel.ResendIfStalled();

        Assert.Equal(16, numbers.Count);
    }

    private static ClusterMessage LetterOf(int size, Random random)
    {
        var bytes = new byte[size];
        random.NextBytes(bytes);
        return new ClusterMessage { Samples = new Samples { Values = ByteString.CopyFrom(bytes) } };
    }
}
