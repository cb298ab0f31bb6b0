using PolActors.Numerics;
using PolActors.Readout.Electronics;
using PolActors.Readout.Fitting;
using PolActors.Readout.Instruments;

namespace PolActors.Readout.Tests.Electronics;

public sealed class LinearityFitTests
{
    private static readonly double[] Ramp = [.. Enumerable.Range(-1000, 2001).Select(k => k / 100.0)];

    [Fact]
    public void A_cubic_gives_its_terms_in_spite_of_a_dropout()
    {
        var fit = Fit(v => v is > 2 and < 2.05 ? 0 : 0.02 + (1.1 * v * (1 + (1e-3 * v) - (2e-4 * v * v))));

        Assert.Equal(0.02, fit.OffsetV.Value, 1e-4);
        Assert.Equal(1.1, fit.Gain.Value, 1e-4);
        Assert.Equal((1e-3 * 5) + (2e-4 * 25), fit.Nonlinearity.Value, 1e-4);
        Assert.InRange(fit.Cubic.Quality.RejectedPoints, 1, 3);
        Assert.Null(fit.SaturationV);
        Assert.Null(fit.Warning);
    }

    [Fact]
    public void Saturation_is_at_one_decibel_of_compression_or_at_the_nearer_rail()
    {
        // tanh(x) / x = 10^(−1/20) at x = 0.6125.
        Assert.Equal(0.6125 * 12, Fit(v => 12 * Math.Tanh(v / 12)).SaturationV!.Value.Value, 0.15);
        Assert.Equal(7, Fit(v => v is < -7 or > 9 ? double.NaN : v).SaturationV!.Value.Value, 0.2);
    }

    [Fact]
    public void A_dead_or_clipped_channel_gets_a_reason()
    {
        Assert.Equal(FitWarningKind.NoSignal, Fit(_ => 0).Warning?.Kind);
        Assert.Equal(FitWarningKind.Saturated, Fit(v => Math.Abs(v) > 3 ? double.NaN : v).Warning?.Kind);
    }

    [Fact]
    public void Bits_that_never_move_are_named()
    {
        var (adc, codes) = (new Adc(16), Enumerable.Range(-300, 600).ToList());

        Assert.Empty(adc.FindStuckBits(codes.Select(code => (double)code))!);
        Assert.Equal(
            [new StuckBit(0, IsHigh: false), new StuckBit(13, IsHigh: true)],
            adc.FindStuckBits(codes.Select(code => (double)((code & ~1) | (1 << 13))))!);
        Assert.Null(adc.FindStuckBits([4, 4, 5]));
    }

    private static LinearityFit Fit(Func<double, double> response)
    {
        var random = new SeededRandom(1);
        return LinearityFit.Of(Ramp, Array.ConvertAll(Ramp, v => response(v) + (3e-4 * random.NextGaussian())), 5)!;
    }
}
