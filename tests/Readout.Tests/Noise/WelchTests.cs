using System.Text.Json;
using CsCheck;
using MathNet.Numerics.Distributions;
using PolActors.Readout.Noise;

namespace PolActors.Readout.Tests.Noise;

public sealed class WelchTests
{
    private const double RateHz = 60;

    [TheoryNeeding(Needs.Scipy)]
    [InlineData("constant", 128)]
    [InlineData("linear", 100)]
    public async Task Spectra_are_those_of_scipy(string detrend, int step)
    {
        var theirs = await Python.JsonAsync<Dictionary<string, double[]>>("""
            import json, sys, numpy as np
            from scipy import signal
            rng = np.random.default_rng(1)
            x = 5 + rng.normal(size=3000) + 0.1 * rng.normal(size=3000).cumsum()
            y = signal.lfilter([0.3], [1, -0.7], x) + 0.1 * rng.normal(size=3000)
            how = dict(fs=60, window="hann", nperseg=256, noverlap=256 - int(sys.argv[2]), detrend=sys.argv[1])
            csd = signal.csd(x, y, **how)[1]
            f, psd = signal.welch(x, **how)
            answers = dict(x=x, y=y, f=f, psd=psd, real=csd.real, imaginary=csd.imag,
                coherence=signal.coherence(x, y, **how)[1], sonogram=signal.spectrogram(x, **how)[2].T.ravel())
            print(json.dumps({name: values.tolist() for name, values in answers.items()}))
            """, detrend, JsonSerializer.Serialize(step));
        var plan = new WelchPlan(256, RateHz) { Step = step, Removed = detrend == "linear" ? Trend.Line : Trend.Mean };
        var welch = new Welch(plan);
        var cross = welch.Cross(theirs["x"], theirs["y"]);

        AssertClose(theirs["f"], plan.FrequencyHz());
        AssertClose(theirs["psd"], welch.Psd(theirs["x"]).Psd);
        AssertClose(theirs["real"], cross.Csd.Select(mode => mode.Real));
        AssertClose(theirs["imaginary"], cross.Csd.Select(mode => mode.Imaginary));
        AssertClose(theirs["coherence"], Enumerable.Range(0, plan.ModeCount).Select(cross.CoherenceAt));
        AssertClose(theirs["sonogram"], Enumerable.Range(0, plan.SegmentsIn(theirs["x"].Length))
            .SelectMany(segment => welch.Psd(theirs["x"].AsSpan(segment * plan.Step, plan.SegmentLength)).Psd));
    }

    [Theory]
    [InlineData(1, 100)]
    [InlineData(15, 1000)]
    [InlineData(600, 5000)]
    public void Gaps_in_a_drifting_stream_leave_the_white_level(int gapLength, int period)
    {
        var samples = White(1 << 18).Select((value, t) => t % period < gapLength ? double.NaN : value + 0.05 * t);

        var psd = new Welch(new WelchPlan(1024, RateHz)).Psd([.. samples]).Psd;

        Assert.All(psd[17..497].Chunk(120), band => Assert.InRange(band.Average() * RateHz / 2, 0.96, 1.04));
    }

    [Fact]
    public void Flags_in_either_stream_keep_the_transfer_exact() => Gen.Int[0, 2047].Array[0, 6].Check(flagged =>
    {
        var x = White(2048);
        var y = Array.ConvertAll(x, value => 1 - 3 * value);
        Array.ForEach(flagged, t => (t % 2 == 0 ? x : y)[t] = double.NaN);

        var cross = new Welch(new WelchPlan(512, RateHz)).Cross(x, y);

        Assert.All(Enumerable.Range(0, 257), k => Assert.Equal(0, (cross.Csd[k] / cross.X.Psd[k] + 3).Magnitude, 1e-9));
    });

    [Fact]
    public void Pieces_pool_to_the_whole_and_no_data_gives_no_number()
    {
        var (welch, samples) = (new Welch(new WelchPlan(64, RateHz)), White(1024));
        var nothing = welch.Psd([.. Enumerable.Repeat(double.NaN, 200)]);

        var pooled = nothing.PooledWith(welch.Psd(samples.AsSpan(0, 288))).PooledWith(welch.Psd(samples.AsSpan(256)));

        Assert.All(nothing.Psd, value => Assert.True(double.IsNaN(value)));
        Assert.Equal(0, welch.Psd(samples.AsSpan(0, 63)).Segments);
        AssertClose(welch.Psd(samples).Psd, pooled.Psd);
    }

    private static double[] White(int count) => [.. Normal.Samples(new Random(1), 0, 1).Take(count)];

    private static void AssertClose(double[] expected, IEnumerable<double> actual) =>
        Assert.Equal(expected, actual, (a, b) => Math.Abs(a - b) <= 1e-8 * Math.Abs(a) + 1e-13);
}
