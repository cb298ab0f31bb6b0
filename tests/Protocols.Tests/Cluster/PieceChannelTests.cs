using Google.Protobuf;
using PolActors.Protocols.Cluster;
using PolActors.Protocols.Cluster.Wire;

namespace PolActors.Protocols.Tests.Cluster;

public sealed class PieceChannelTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    [InlineData(4)]
    public void Letters_come_whole_once_and_in_order_though_parcels_are_lost_repeated_and_shuffled(int seed)
    {
        var (random, underWay) = (new Random(seed), new List<(int To, Parcel Parcel)>());
        PieceChannel[] ends =
            [new(7, parcel => underWay.Add((1, parcel))), new(7, parcel => underWay.Add((0, parcel)))];
        int[] sizes = [0, 1, PieceChannel.PieceBytes - 8, PieceChannel.PieceBytes, 2_000_000, 5];
        Letter[][] sent = [.. ends.Select(_ => sizes.Select(size => LetterOf(size, random)).ToArray())];
        List<Letter>[] received = [[], []];
        Array.ForEach(sent[0], ends[0].Send);
        Array.ForEach(sent[1], ends[1].Send);

        for (var turn = 0; turn < 100_000 && !(underWay is [] && ends.All(end => end.IsDrained)); turn++)
        {
            if (underWay is [])
            {
                Array.ForEach(ends, end => end.Nudge());
                continue;
            }

            var (index, fate) = (random.Next(Math.Min(4, underWay.Count)), random.NextDouble());
            var (to, parcel) = underWay[index];
            Assert.InRange(parcel.CalculateSize(), 0, PieceChannel.PieceBytes + 64);
            if (fate < 0.8)
            {
                underWay.RemoveAt(index);
            }

            if (fate > 0.3 && ends[to].Receive(parcel) is { } letter)
            {
                received[to].Add(letter);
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
        var channel = new PieceChannel(7, parcel => numbers.Add(parcel.Piece.Number));

        channel.Send(LetterOf(50 * PieceChannel.PieceBytes, new Random(1)));
        channel.Nudge();
        channel.Nudge();

        Assert.Equal(16, numbers.Count);
    }

    private static Letter LetterOf(int size, Random random)
    {
        var bytes = new byte[size];
        random.NextBytes(bytes);
        return new Letter { Samples = new Samples { Values = ByteString.CopyFrom(bytes) } };
    }
}
