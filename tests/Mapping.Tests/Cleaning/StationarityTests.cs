using System.Numerics.Tensors;
using PolActors.Mapping.Streams;
using PolActors.Mapping.Tests.Solving;
using PolActors.Readout.Filters;
using PolActors.Readout.Noise;

namespace PolActors.Mapping.Tests.Cleaning;

public sealed class StationarityTests
{
    private const int Samples = 32_000;

    [Fact]
    public void Steady_noise_keeps_its_chunks_and_gets_no_warning()
    {
        var survey = Survey().Flag(100, 1400);

        Assert.Equal(ChunkRange.Cover(survey), ChunkRange.AtNoiseJumps(survey));
        Assert.Empty(SerialSolve.Run(survey.InChunks()).Warnings);
    }

    [Fact]
    public void A_jump_in_level_gets_a_boundary_or_else_a_warning()
    {
        const int Jump = 13_700;
        var survey = Survey();
        Array.ForEach([.. Enumerable.Range(Jump, Samples - Jump)], t => survey.Volts[2][t] *= 3);

        var ranges = ChunkRange.AtNoiseJumps(survey);

        Assert.Equal((2, Samples), (ranges.Count, ranges.Sum(range => range.SampleCount)));
        Assert.InRange(ranges[1].FirstSample, Jump - 256, Jump + 256);
        Assert.Empty(SerialSolve.Run(new ChunkedRun(survey, ToySurvey.Nside, ranges)).Warnings);
        Assert.StartsWith("channel C2 is not stationary", Assert.Single(SerialSolve.Run(survey.InChunks()).Warnings));
    }

    [Fact]
    public void Flagging_a_noisy_part_ends_its_warning_and_helps_the_map()
    {
        var survey = Survey();
        double[][] loud = [survey.Volts[0], survey.Volts[2]];
        Array.ForEach(loud, v => TensorPrimitives.Multiply(v.AsSpan(8000, 4000), 8, v.AsSpan(8000)));
        var noisy = SerialSolve.Run(survey.InChunks());
        Array.ForEach(loud, volts => volts.AsSpan(8000, 4000).Fill(double.NaN));

        var flagged = SerialSolve.Run(survey.InChunks());

        Assert.Contains(noisy.Warnings, warning => warning.Contains("Flag the noisy part."));
        Assert.Empty(flagged.Warnings);
        Assert.InRange(flagged.PolarizationErrorK(survey) / noisy.PolarizationErrorK(survey), 0, 0.9);
    }

    [Fact]
    public void Heavy_tails_get_a_warning()
    {
        var (survey, random) = (Survey(), new Random(1));
        Array.ForEach(
            [.. Enumerable.Range(0, Samples)], t => survey.Volts[1][t] *= random.Next(10) == 0 ? 3 : 0.7);

        Assert.StartsWith("channel C1 is not Gaussian", Assert.Single(SerialSolve.Run(survey.InChunks()).Warnings));
    }

    private static ToySurvey Survey() =>
        new(Samples, TransferFunction.Flat, new NoiseModel(2.3e-4, 0.1, 1.5), skyK: 1e-4);
}
