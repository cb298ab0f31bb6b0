using MathNet.Numerics.Statistics;
using PolActors.Mapping.Results;
using PolActors.Mapping.Steps;
using PolActors.Readout;

namespace PolActors.Mapping.Solving;

/// <summary>The total of a <see cref="ResidualStep"/>: the noise, and the equations for the map's correction.</summary>
/// <param name="RightHandSide">With slopes if the step's map had them.</param>
/// <param name="Hits">Three numbers a pixel, of which the first is the count.</param>
internal sealed record PassEquations(ChunkNoise[] Noise, PixelMatrices Matrices, double[] RightHandSide, double[] Hits)
{
    public bool SharesNoise => Noise.Any(chunk => chunk.Groups.Any(group => group.Shared is not null));

    public static PassEquations From(StepTotal total, ResidualStep step, StokesSet stokes)
    {
        var matrices = new PixelMatrices(total.BlocksAt(ResidualStep.MatrixLayer), stokes);
        return matrices.Rank > 0
            ? new PassEquations(
                [.. total.Reports.OrderBy(report => report.Chunk).Select(report => report.Noise!)],
                matrices,
                total.CopyTo(new double[step.Map.Length], ResidualStep.RightHandLayer),
                total.Layers[ResidualStep.HitsLayer].ToArray())
            : throw new InputException(
                "no channel has samples to map: all are flagged, NaN or constant. Check their fields and flags.");
    }

    /// <summary>The rms change in the logarithm of the spectra, over all bins.</summary>
    public double NoiseChangeFrom(ChunkNoise[] before) =>
        (from chunk in before.Zip(Noise)
         from channel in Enumerable.Range(0, chunk.First.Channels.Count)
         from bin in (chunk.First.OwnSpectrum(channel)?.Psd ?? []).Zip(chunk.Second.OwnSpectrum(channel)?.Psd ?? [])
         select Math.Log(bin.Second / bin.First)).RootMeanSquare();
}
