using PolActors.Mapping.Results;
using PolActors.Mapping.Streams;
using PolActors.Mapping.Tests.Solving;
using PolActors.Readout.Noise;

namespace PolActors.Mapping.Tests.Cleaning;

public sealed class GlitchSearchTests
{
    private const int Samples = 32_000;
    private const double NoiseV = 0.017;
    private const double DecaySamples = 0.06 * ToySurvey.RateHz;

    [Theory]
    [InlineData("coupled", false)]
    [InlineData("coupled", true)]
    [InlineData("decay", false)]
    [InlineData("sample", false)]
    public void Unflagged_spikes_cost_no_more_than_true_flags(string kind, bool sharesNoise)
    {
        var shared = sharesNoise ? new NoiseModel(2.3e-4, 2, 2) : null;
        var (spiked, flagged, random) = (Survey(shared: shared), Survey(shared: shared), new Random(3));
        var (count, pulse) = (0, Shape(kind));
        foreach (var (volts, blanked) in spiked.Volts.Zip(flagged.Volts))
        {
            // 200 an hour, from 10 to 10,000 times the noise.
            for (var start = 200; start < Samples - 1080; start += 1080, count++)
            {
                var (at, height) = (start + random.Next(900), NoiseV * Math.Pow(10, 1 + 3 * random.NextDouble()));
                for (var t = at; t < Samples; t++)
                {
                    volts[t] += height * pulse[t - at];
                }

                blanked.AsSpan(at - 2, 36).Fill(double.NaN);
            }
        }

        var (found, known) = (SerialSolve.Run(spiked.InChunks()), SerialSolve.Run(flagged.InChunks()));

        Assert.InRange(found.CountGlitches(lamps: false), 0.9 * count, 1.15 * count);
        Assert.InRange(found.PolarizationErrorK(spiked) / known.PolarizationErrorK(flagged), 0, 1.15);
        Assert.InRange(SlowNoise(found) / SlowNoise(known), 0, 2);
    }

    [Fact]
    public void Lamp_pulses_are_cut_whole_and_by_any_new_chunk_alike()
    {
        var survey = Survey();
        foreach (var volts in survey.Volts)
        {
            int[] starts = [5000, 12_000, 25_000];
            var lamp = Through(t => starts.Any(start => t >= start && t < start + 60) ? 4 : 0);
            Array.ForEach([.. Enumerable.Range(0, Samples)], t => volts[t] += lamp[t]);
        }

        var result = SerialSolve.Run(survey.InChunks(2));

        Assert.Equal((12, 0), (result.CountGlitches(lamps: true), result.CountGlitches(lamps: false)));
        Assert.Contains(result.Chunks[0].Channels[0].Glitches, glitch => glitch is { Start: < 5000, End: > 5060 });
        Assert.Equal(result.Stokes(), SerialSolve.Run(new UncachedRunner(survey.InChunks(2))).Stokes());
    }

    [Theory]
    [InlineData(1e-3, ToySurvey.Nside)]
    [InlineData(1.3, ToySurvey.Nside)]
    [InlineData(30, ToySurvey.Nside)]
    [InlineData(1.3, ToySurvey.Nside / 4)]
    public void Sky_is_not_clipped_however_bright_or_fine(double skyK, int nside)
    {
        var survey = Survey(skyK).Flag(100, 1400);

        var result = SerialSolve.Run(new ChunkedRun(survey, nside, [new ChunkRange(0, Samples)]));

        Assert.Equal((0, 0), (result.CountGlitches(lamps: true), result.CountGlitches(lamps: false)));
    }

    [Fact]
    public void The_search_can_be_turned_off()
    {
        var survey = Survey();
        survey.Volts[0][9000] += 100 * NoiseV;
        int Found(bool search) => SerialSolve.Run(
            new ChunkedRun(
                survey, ToySurvey.Nside, [new ChunkRange(0, Samples)], new() { FindsGlitches = search }))
            .CountGlitches(lamps: false);

        Assert.Equal((1, 0), (Found(search: true), Found(search: false)));
    }

    private static ToySurvey Survey(double skyK = 1e-3, NoiseModel? shared = null) =>
        new(Samples, ToySurvey.Readout, new NoiseModel(2.3e-4, 0.1, 1.5), skyK: skyK, shared: shared);

    private static double SlowNoise(MapResult result) =>
        result.Chunks[0].Channels.Sum(channel => channel.Spectrum!.Psd.Take(8).Sum());

    private static double[] Shape(string kind) => kind == "coupled"
        ? Through(t => t == 0 ? DecaySamples : 0)
        : [.. Enumerable.Range(0, Samples).Select(t => Math.Exp(-t / (kind == "decay" ? DecaySamples : 1e-3)))];

    /// <summary>The bolometer's pole and the AC coupling, by recursion.</summary>
    private static double[] Through(Func<int, double> input)
    {
        var (volts, warm, held) = (new double[Samples], 0.0, 0.0);
        for (var t = 0; t < Samples; t++)
        {
            warm += (input(t) - warm) * (1 - Math.Exp(-1 / DecaySamples));
            volts[t] = warm - held;
            held += volts[t] * Math.Tau * 0.006 / ToySurvey.RateHz;
        }

        return volts;
    }
}
