using CsCheck;
using PolActors.Mapping.Streams;
using PolActors.Mapping.Tests.Solving;
using PolActors.Readout.Noise;

namespace PolActors.Mapping.Tests.Streams;

public class GrowingScanTests
{
    private static readonly RasterSurvey Survey = new(new NoiseModel(1e-4), channelCount: 1);

    [Fact]
    public void More_samples_move_only_the_last_two_chunks() =>
        Gen.Select(Gen.Int[128, 30000], Gen.Int[0, 21200], Gen.Int[70, 200]).Check((count, more, seconds) =>
        {
            var before = ChunkRange.WhileGrowing(new FirstSamples(Survey, count), seconds);
            var after = ChunkRange.WhileGrowing(new FirstSamples(Survey, count + more), seconds);

            Assert.Equal(before.SkipLast(2), after.Take(before.Count - 2));
            Assert.Equal(
                [.. after.Select(range => range.FirstSample), count + more],
                [0, .. after.Select(range => range.FirstSample + range.SampleCount)]);
            Assert.All(after, range => Assert.InRange(range.SampleCount, Math.Min(count, 15 * seconds), 60 * seconds));
        });

    [Theory]
    [InlineData(1, 64)]
    [InlineData(1 / 32.0, 2048)]
    public void The_chosen_nside_follows_the_size_of_the_field(double scale, int nside)
    {
        // At most 512 pixels get 100 samples each, and a field of 12° has 170 at nside 64 and 690 at 128.
        var survey = new RasterSurvey(new NoiseModel(1e-4), channelCount: 1);
        for (var t = 0; t < survey.SampleCount; t++)
        {
            (survey.RaDeg[t], survey.DecDeg[t]) = (80 + scale * (survey.RaDeg[t] - 80), scale * survey.DecDeg[t]);
        }

        survey.DecDeg.AsSpan(1000, 100).Fill(double.NaN);

        Assert.Equal(nside, ScanResolution.Choose(survey));
    }

    [Fact]
    public void Rows_that_lie_apart_get_pixels_wide_enough_to_join_them()
    {
        var survey = new RasterSurvey(new NoiseModel(1e-4), channelCount: 1, rasters: 1, sweeps: 256);
        for (var t = 0; t < survey.SampleCount; t++)
        {
            survey.DecDeg[t] = 1.5 * Math.Round(survey.DecDeg[t] / 1.5);
        }

        // The samples would allow 128, but the rows are over three of its pixels apart.
        Assert.InRange(ScanResolution.Choose(survey), 32, 64);
    }
}
