using System.Numerics;
using System.Runtime.CompilerServices;

namespace PolActors.Readout.Transfer;

/// <summary>The parts of a <see cref="RecordSpectrum"/>'s T that do not depend on the model.</summary>
internal static class Transient
{
    // The drift, four end samples and one for each sample of delay. The four and this limit are empirical.
    private const int MaxEndSamples = 16;

    public static int FixedTermCount(double delay) => Math.Min(5 + (int)Math.Abs(delay), MaxEndSamples);

    /// <summary>The drift, then the last sample, the first, the second and so on.</summary>
    public static Complex FixedTerm(int term, Tone tone)
    {
        var value = term == 0 ? SampledResponse.Reciprocal(1 - tone.UnitDelay) : Complex.Conjugate(tone.UnitDelay);
        for (var k = 1; k < term; k++)
        {
            value *= tone.UnitDelay;
        }

        return value;
    }

    /// <summary>T is unconstrained beyond the fitted bands, so a straight-line fit replaces it there.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void ExtendFrom(int first, Complex[] output, Complex[] modes)
    {
        var count = modes.Length - first;
        double FromCentre(int k) => k - first - (count - 1) / 2.0;
        Complex level = 0, slope = 0;
        for (var k = first; k < modes.Length; k++)
        {
            level += (output[k] - modes[k]) / count;
            slope += (output[k] - modes[k]) * (12 * FromCentre(k) / count / ((double)count * count - 1));
        }

        for (var k = first; k < modes.Length; k++)
        {
            modes[k] += level + slope * FromCentre(k);
        }
    }
}
