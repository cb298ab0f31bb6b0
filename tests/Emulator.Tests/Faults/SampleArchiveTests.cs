using PolActors.Emulator.Faults;
using PolActors.Protocols.Boards;

namespace PolActors.Emulator.Tests.Faults;

public sealed class SampleArchiveTests
{
    [Fact]
    public void It_keeps_its_capacity_whatever_the_blocks_and_refuses_what_it_has_let_go()
    {
        const int Kept = 5000;
        BoardColumn[] columns = [new("F", SampleType.U8, 0), new("N", SampleType.I24, 0)];
        var (archive, random) = (new SampleArchive(columns, capacityBytes: Kept * 5), new Random(1));
        static double[] Numbers(long first, int count) =>
            [.. Enumerable.Range((int)first, count).Select(n => -1.0 * n)];
        while (archive.Count < 10 * Kept)
        {
            var block = new SampleBlock(columns, firstSample: 0, random.Next(3000));
            block.Write(1, Numbers(archive.Count, block.Count));
            archive.Add(block);

            var count = (int)Math.Min(Kept, archive.Count);
            Assert.Equal(Numbers(archive.Count - count, count), archive.Read(1, archive.Count - count, count));
        }

        Assert.Throws<ArgumentOutOfRangeException>(() => archive.Read(1, archive.Count - (2 * Kept), 1));
        Assert.Throws<ArgumentOutOfRangeException>(() => archive.Read(1, archive.Count, 1));
    }
}
