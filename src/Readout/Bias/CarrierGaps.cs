using System.Numerics;
using PolActors.Numerics.LinearAlgebra;

namespace PolActors.Readout.Bias;

/// <summary>
/// Bridges the gaps in a mixed carrier with the sinusoids that fit it on each side. Otherwise one lost frame would cost
/// every output that the filter spreads it over.
/// </summary>
/// <param name="period">The board's samples in one of the demodulated stream's.</param>
/// <param name="reach">How far a fit is carried into a gap. Deeper samples stay NaN.</param>
internal sealed class CarrierGaps(double period, int reach)
{
    /// <summary>In outputs. Beyond this the filter's kernel is below 0.15% of its peak.</summary>
    public const int MaxSpoiledOutputs = 10;

    /// <summary>The error that a bridge may leave in an unflagged output, over the amplitude. A convention.</summary>
    private const double Tolerance = 1e-3;

    // Conventions: a fit has five samples for each parameter, and needs two.
    private const int DefaultFitSamples = 16, MinFitSamples = 6, FitCycles = 2;
    private const double MinEigenvalue = 0.01;

    /// <summary>The most samples that a fit takes: two cycles of the slowest carrier, and a little more.</summary>
    public int MaxFitSamples { get; } = Math.Max(DefaultFitSamples, (int)(3 * period));

    /// <returns>The board's samples between which outputs are to be flagged, and with what.</returns>
    public List<(long First, long End, byte Flags)> Bridge(CarrierBlock block)
    {
        var spoiled = new List<(long, long, byte)>();
        var flags = block.Flags;
        for (var end = 0; flags[end..].IndexOfAnyExcept((byte)0) is >= 0 and var good;)
        {
            var start = end + good;
            end = flags[start..].IndexOf((byte)0) is >= 0 and var bad ? start + bad : flags.Length;
            var (before, after) = (Fit(block, start - 1, direction: -1), Fit(block, end, direction: 1));
            Fill(block, start, end, before, after);
            var margin = (long)Math.Ceiling(period * SpoiledOutputs(end - start, before, after));
            for (int first = start, next; first < end; first = next)
            {
                next = flags[first..end].IndexOfAnyExcept(flags[first]) is >= 0 and var same ? first + same : end;
                spoiled.Add((block.FirstSample + first - margin, block.FirstSample + next + margin, flags[first]));
            }
        }

        return spoiled;
    }

    /// <summary>
    /// A bridge is as wrong as its fit's residual r. Over n samples, that changes an output d periods away by up to
    /// 2 r n / (π d · period). The nearest output is always flagged.
    /// </summary>
    private double SpoiledOutputs(int length, Sinusoid? before, Sinusoid? after) =>
        length <= period && Math.Max(before?.Misfit ?? double.NaN, after?.Misfit ?? double.NaN) is >= 0 and var misfit
            ? Math.Clamp(2 * misfit * length / (Math.PI * period * Tolerance), 0.5, MaxSpoiledOutputs)
            : MaxSpoiledOutputs;

    /// <summary>Each side counts in inverse proportion to its distance, which interpolates linearly.</summary>
    private void Fill(CarrierBlock block, int start, int end, Sinusoid? before, Sinusoid? after)
    {
        for (var t = start; t < end; t++)
        {
            var (sum, weight) = (Complex.Zero, 0.0);
            ReadOnlySpan<(Sinusoid?, int)> sides = [(before, t - start + 1), (after, t - end)];
            foreach (var (side, distance) in sides)
            {
                if (side is not null && Math.Abs(distance) <= reach)
                {
                    sum += side.MixedAt(distance) / Math.Abs(distance);
                    weight += 1.0 / Math.Abs(distance);
                }
            }

            (block.InPhase[t], block.Quadrature[t]) = (sum.Real / weight, sum.Imaginary / weight);
        }
    }

    /// <summary>Least squares on the good samples from an edge outwards. Null if they do not fix a sinusoid.</summary>
    private Sinusoid? Fit(CarrierBlock block, int edge, int direction)
    {
        if (edge < 0 || edge >= block.Count)
        {
            return null;
        }

        // Near Nyquist, it takes a beat between the carrier and its image to tell the sine from the cosine.
        var cycles = block.Omega[edge] / Math.Tau;
        var length = Math.Clamp((int)(FitCycles / Math.Min(cycles, 1 - 2 * cycles)), DefaultFitSamples, MaxFitSamples);
        var (matrix, sum, sine, cosine, squares) = (default(SymmetricBlock), 0.0, 0.0, 0.0, 0.0);
        for (int i = 0, t = edge; i < length && t >= 0 && t < block.Count; i++, t += direction)
        {
            if (block.Flags[t] == 0)
            {
                var (x, sin, cos) = (block.Volts[t], block.Oscillator[t].Imaginary, block.Oscillator[t].Real);
                matrix += SymmetricBlock.Outer(1, sin, cos);
                (sum, sine, cosine, squares) = (sum + x, sine + x * sin, cosine + x * cos, squares + x * x);
            }
        }

        var (inverse, rank, _) = matrix.PseudoInvert(MinEigenvalue);
        var (offset, a, b) = inverse.Times(sum, sine, cosine);
        var residual = Math.Sqrt(Math.Max(0, squares - offset * sum - a * sine - b * cosine) / (matrix.II - 3));
        return rank == 3 && matrix.II >= MinFitSamples
            ? new Sinusoid(offset, a, b, block.Oscillator[edge].Phase, block.Omega[edge], residual / double.Hypot(a, b))
            : null;
    }

    /// <summary>offset + a sin θ + b cos θ, where θ = phase + omega · t and t counts from the gap's edge.</summary>
    /// <param name="Misfit">The rms residual over the amplitude.</param>
    private sealed record Sinusoid(double Offset, double A, double B, double PhaseRad, double Omega, double Misfit)
    {
        public Complex MixedAt(int t)
        {
            var (sin, cos) = Math.SinCos(PhaseRad + Omega * t);
            var volts = Offset + A * sin + B * cos;
            return new Complex(2 * volts * sin, 2 * volts * cos);
        }
    }
}
