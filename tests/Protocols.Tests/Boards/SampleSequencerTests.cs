using PolActors.Protocols.Boards;

namespace PolActors.Protocols.Tests.Boards;

public sealed class SampleSequencerTests
{
    [Theory]
    [InlineData(1010, false, 0.1, 0, false)] // the next block
    [InlineData(1010, false, 30.0, 0, false)] // late, but all there
    [InlineData(1025, false, 0.1, 15, false)] // a gap
    [InlineData(0, false, 0.1, 0, true)] // a reset that only the counter shows
    [InlineData(20, true, 0.1, 20, true)] // the first frames after a reset were lost
    [InlineData(0, true, 5.125, 502, true)] // the clock says how long the board was down
    [InlineData(1L << 40, false, 0.1, 0, true)] // a wild counter must not fill the disk
    [InlineData(10_001_010, false, 1e5, 10_000_000, false)] // a long gap that the clock bears out
    public void A_block_is_placed_by_the_counter_and_the_clock(
        long firstSample, bool restarted, double arrivalS, long lost, bool isReset)
    {
        var sequencer = new SampleSequencer(sampleRateHz: 100);
        Assert.Equal(new Placement(0, false), sequencer.Place(1000, 10, false, TimeSpan.Zero));

        var placement = sequencer.Place(firstSample, 10, restarted, TimeSpan.FromSeconds(arrivalS));

        Assert.Equal(new Placement(lost, isReset), placement);
    }
}
