using MathNet.Numerics.Statistics;
using PolActors.Numerics;
using PolActors.Readout.Electronics;

namespace PolActors.Readout.Tests.Electronics;

public sealed class CrosstalkFitTests
{
    private const double RateHz = 60;
    private const int Count = 1500;

    [Fact]
    public void A_leak_of_minus_80_dB_is_found_through_gaps_with_errors_that_match_the_scatter()
    {
        double[] pulls = [.. Enumerable.Range(0, 200).Select(seed =>
        {
            var random = new SeededRandom(seed);
            double[] source = [.. Enumerable.Range(0, Count).Select(_ => 2 * random.NextGaussian())];
            var victim = Array.ConvertAll(source, volts => 0.3 - (1e-4 * volts) + (5e-4 * random.NextGaussian()));
            victim.AsSpan(400, 150).Fill(double.NaN);
            var flat = Fit(source, victim).AtDc;
            Assert.InRange(flat.Error, 2e-6, 1.5e-5);
            return (flat.Value + 1e-4) / flat.Error;
        })];

        Assert.InRange(pulls.Mean(), -0.25, 0.25);
        Assert.InRange(pulls.Count(pull => Math.Abs(pull) < 1), 115, 155);
    }

    [Fact]
    public void A_capacitor_leads_by_a_quarter_turn_and_grows_with_frequency()
    {
        var random = new SeededRandom(1);
        var tones = Enumerable.Range(0, 300)
            .Select(_ => (Hz: 1 + (19 * random.NextDouble()), Turns: random.NextDouble())).ToList();
        double[] Sum(Func<double, double, double> wave) =>
        [
            .. Enumerable.Range(0, Count).Select(t => double.SinPi((double)t / Count)
                * tones.Sum(tone => wave(tone.Hz, 2 * ((tone.Hz * t / RateHz) + tone.Turns)))),
        ];

        var fit = Fit(Sum((_, phase) => double.SinPi(phase)), Sum((hz, phase) => 1e-4 * hz * double.CosPi(phase)));

        Assert.Equal(1e-4, fit.Series[1].Value, 1e-6);
        Assert.Equal(0, fit.AtDc.Value, 1e-6);
        Assert.Equal(1e-4 * fit.Bands[^1].FrequencyHz, fit.Worst.Value, 2e-5);
    }

    private static CrosstalkFit Fit(double[] source, double[] victim) =>
        CrosstalkFit.Of(CrosstalkBand.Measure(source, victim, RateHz, (1, 20), count: 8));
}
