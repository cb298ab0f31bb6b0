using System.Numerics;
using System.Numerics.Tensors;
using MathNet.Numerics.LinearAlgebra;
using PolActors.Numerics.LinearAlgebra;

namespace PolActors.Readout.Noise;

/// <summary>
/// The Monte Carlo transfer function of a noise estimate (Jones et al. eq. 20). Each estimate is compared with the
/// spectra of the modes that were drawn, not their expectation, so most sample variance cancels.
/// </summary>
internal sealed class EstimatorTransfer(CrossSpectra raw)
{
    /// <summary>Bins are pooled up to this many modes for each stream. A convention.</summary>
    private const int MinModesPerStream = 16;

    /// <summary>A bias in power beyond this factor, either way, is left uncorrected. A convention.</summary>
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
    /// T P T†, with T = L_drawn L_estimated⁻¹ from the Cholesky factors of the ensemble's means. A scalar for each
    /// stream would miss the bias of their differences under common-mode noise.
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
        static bool IsCorrectable(Complex ratio) => ratio.Real * ratio.Real is > 1 / MaxBias and < MaxBias;
        var to = CreateMatrix.DenseOfArray(CholeskyFactor.Of(drawn));
        var from = CreateMatrix.DenseOfArray(CholeskyFactor.Of(estimated));
        if (to.Diagonal().PointwiseDivide(from.Diagonal()).ForAll(IsCorrectable))
        {
            return to * from.Inverse();
        }

        // The matrix is singular or nearly so: correct each stream by itself.
        return CreateMatrix.DenseDiagonal(to.RowCount, to.RowCount, i =>
            Math.Sqrt(drawn[i, i].Real / estimated[i, i].Real) is var gain && IsCorrectable(gain) ? gain : Complex.One);
    }
}
