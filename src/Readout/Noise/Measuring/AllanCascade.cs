using System.Runtime.CompilerServices;

namespace PolActors.Readout.Noise.Measuring;

internal readonly record struct AllanPoint(double TauS, Measured Deviation);

/// <summary>
/// The Allan deviation √(½ ⟨(ȳₖ₊₁ − ȳₖ)²⟩) of means over 1, 2, 4… samples, without overlap, in constant memory.
/// A mean that holds a NaN is left out. See Allan 1966, Proc. IEEE 54, 221.
/// </summary>
internal sealed class AllanCascade
{
    private const int MinDifferences = 3; // A convention. The error is then 50%.

    private readonly Octave[] _octaves = new Octave[64];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(ReadOnlySpan<double> samples)
    {
        foreach (var sample in samples)
        {
            var mean = sample;
            foreach (ref var octave in _octaves.AsSpan())
            {
                var before = octave.Last;
                octave.Last = mean;
                if (octave.Means++ > 0 && double.IsFinite(mean - before))
                {
                    octave.Squares += (mean - before) * (mean - before);
                    octave.Differences++;
                }

                if (long.IsOddInteger(octave.Means))
                {
                    break;
                }

                mean = (mean + before) / 2;
            }
        }
    }

    /// <summary>The errors are those of white noise, whose n differences have 2n / 3 degrees of freedom.</summary>
    public AllanPoint[] Points(double rateHz) =>
    [
        .. _octaves.TakeWhile(octave => octave.Differences >= MinDifferences).Select((octave, doublings) =>
        {
            var deviation = Math.Sqrt(octave.Squares / octave.Differences / 2);
            return new AllanPoint(
                Math.ScaleB(1 / rateHz, doublings), new(deviation, deviation * Math.Sqrt(0.75 / octave.Differences)));
        }),
    ];

    private record struct Octave(double Last, long Means, double Squares, long Differences);
}
