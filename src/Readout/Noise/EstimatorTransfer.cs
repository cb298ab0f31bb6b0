using System.Numerics;
using System.Numerics.Tensors;
using MathNet.Numerics.LinearAlgebra;
using PolActors.Numerics.LinearAlgebra;

namespace PolActors.Readout.Noise;

/// <summary>
/// What an estimator does to cross spectra, from realizations. Each estimate is set against the spectra of the very
/// modes that were drawn, and not against their expectation, so that most of the chance in them cancels.
/// </summary>
internal sealed class EstimatorTransfer(CrossSpectra raw)
{
    /// <summary>A bin of a small ensemble borrows from its neighbours until it has this many for each stream.</summary>
    private const int MinModesPerStream = 16;

    /// <summary>Where a greater factor than this is lost or added, the estimate says too little to be mended.</summary>
    private const double MaxBias = 10;

    private readonly CrossSpectra _drawn = new(raw.StreamCount, raw.FrequencyHz, new int[raw.BinCount]);
    private readonly float[] _estimated = new float[raw.Packed.Length];

    /// <param name="drawn">As <see cref="CrossSpectra.Packed"/>, in the same bins.</param>
    public void Add(float[] drawn, CrossSpectra estimated)
    {
        TensorPrimitives.Add(_drawn.Packed, drawn, _drawn.Packed);
        TensorPrimitives.Add(_estimated, estimated.Packed, _estimated);
        TensorPrimitives.Add<int>(_drawn.Modes, estimated.Modes, _drawn.Modes);
    }

    /// <summary>
    /// T P T†, where T takes the Cholesky factor of the mean estimate to that of what was drawn. One factor for each
    /// stream would not do: under noise that all share, the bias of their differences would not show.
    /// </summary>
    /// <param name="isInBand">Which frequencies to correct.</param>
    public CrossSpectra Corrected(Func<double, bool> isInBand)
    {
        var (corrected, estimated) = (raw with { Packed = [.. raw.Packed] }, _drawn with { Packed = _estimated });
        var (level, minModes) = (_drawn.Level(), MinModesPerStream * raw.StreamCount);
        foreach (var bin in Enumerable.Range(0, raw.BinCount).Where(bin => isInBand(raw.FrequencyHz[bin])))
        {
            var gain = Gain(
                _drawn.Pooled(bin, minModes, level).Covariance, estimated.Pooled(bin, minModes, level).Covariance);
            var measured = CreateMatrix.Dense(raw.StreamCount, raw.StreamCount, (i, j) => raw[bin, i, j]);
            foreach (var (i, j, value) in (gain * measured).ConjugateTransposeAndMultiply(gain).EnumerateIndexed())
            {
                corrected[bin, i, j] = value;
            }
        }

        return corrected;
    }

    private static Matrix<Complex> Gain(Complex[,] drawn, Complex[,] estimated)
    {
        static bool IsMendable(Complex ratio) => ratio.Real * ratio.Real is > 1 / MaxBias and < MaxBias;
        var to = CreateMatrix.DenseOfArray(CholeskyFactor.Of(drawn));
        var from = CreateMatrix.DenseOfArray(CholeskyFactor.Of(estimated));
        if (to.Diagonal().PointwiseDivide(from.Diagonal()).ForAll(IsMendable))
        {
            return to * from.Inverse();
        }

        // Some streams are copies of others, or nearly.
        return CreateMatrix.DenseDiagonal(to.RowCount, to.RowCount, i =>
            Math.Sqrt(drawn[i, i].Real / estimated[i, i].Real) is var ratio && IsMendable(ratio) ? ratio : Complex.One);
    }
}
