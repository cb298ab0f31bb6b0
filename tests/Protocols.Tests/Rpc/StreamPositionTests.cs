using CsCheck;
using Google.Protobuf;
using PolActors.Protocols.Boards;
using PolActors.Protocols.Rpc;
using V1 = PolActors.Protocols.Rpc.V1;

namespace PolActors.Protocols.Tests.Rpc;

public sealed class StreamPositionTests
{
    private static readonly BoardDescription Board = new("1", 10, [new("A", SampleType.U8, ColumnRole.Channel)], "");

    [Fact]
    public void However_blocks_overlap_each_sample_is_taken_once() =>
        Gen.Select(Gen.Int[0, 9], Gen.Int[0, 9]).Array[1, 25].Check(steps =>
        {
            var (position, taken, end) = (Described(boot: 7), new List<byte>(), 0);
            foreach (var (back, count) in steps)
            {
                var first = Math.Max(0, end - back);
                taken.AddRange(position.Take(Block(first, count))?.Block.Stored(0).ToArray() ?? []);
                end = Math.Max(end, first + count);
            }

            Assert.Equal(Enumerable.Range(0, end).Select(sample => (byte)sample), taken);
            Assert.Equal(end, position.Request.FirstSample);
        });

    [Theory]
    [InlineData(7ul, 8ul)]
    [InlineData(0ul, 0ul)]
    public void Only_the_first_block_after_a_restart_says_so(ulong before, ulong after)
    {
        var position = Described(before);
        position.Take(Block(0, 50));

        position.Take(new() { Description = BoardMessages.ToMessage(Board, after) });

        Assert.Equal(before, position.Request.Boot);
        Assert.Equal([true, false], [position.Take(Block(0, 5))!.Restarted, position.Take(Block(5, 5))!.Restarted]);
    }

    [Theory]
    [InlineData(0, 3, 2)]
    [InlineData(0, -1, 0)]
    [InlineData(-1, 1, 1)]
    [InlineData(long.MaxValue, 1, 1)]
    public void A_block_that_cannot_be_is_refused(long first, int count, int bytes) =>
        Assert.Throws<InvalidDataException>(() => Described(1).Take(new()
        {
            Block = new() { FirstSample = first, Count = count, Samples = ByteString.CopyFrom(new byte[bytes]) },
        }));

    [Fact]
    public void The_types_and_roles_have_the_numbers_of_the_serial_protocol()
    {
        Assert.All(Enum.GetValues<SampleType>(), type => Assert.Equal($"{type}", $"{(V1.SampleType)type}"));
        Assert.All(Enum.GetValues<ColumnRole>(), role => Assert.Equal($"{role}", $"{(V1.Role)role}"));
    }

    private static StreamPosition Described(ulong boot)
    {
        var position = new StreamPosition();
        position.Take(new() { Description = BoardMessages.ToMessage(Board, boot) });
        return position;
    }

    private static V1.StreamReply Block(int first, int count) => new()
    {
        Block = new()
        {
            FirstSample = first,
            Count = count,
            Samples = ByteString.CopyFrom([.. Enumerable.Range(first, count).Select(sample => (byte)sample)]),
        },
    };
}
