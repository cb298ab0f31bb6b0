using PolActors.Readout.Instruments;

namespace PolActors.Readout.Tests.Instruments;

public sealed class AdcTests
{
    [Theory]
    [InlineData(16, 1.49, 1, false)]
    [InlineData(16, -1.51, -2, false)]
    [InlineData(16, 32766.4, 32766, false)]
    [InlineData(16, 1e9, 32767, true)]
    [InlineData(12, -1e9, -2048, true)]
    [InlineData(32, 1e30, int.MaxValue, true)]
    [InlineData(32, -1e30, int.MinValue, true)]
    public void TakesTheNearestCodeWithinItsRails(int bits, double counts, int code, bool isAtRail)
    {
        var flagged = false;

        new Adc(bits).Convert(new Span<double>(ref counts), new Span<bool>(ref flagged));

        Assert.Equal((code, isAtRail), (counts, flagged));
    }

    [Fact]
    public void ItsStepsSpanBothSigns() => Assert.Equal(20.0 / 65536, new Adc(16).VoltsPerCountFor(rangeV: 10));
}
