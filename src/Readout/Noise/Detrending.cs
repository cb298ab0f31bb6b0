using System.Runtime.CompilerServices;

namespace PolActors.Readout.Noise;

internal enum Trend
{
    Mean,
    Line,
}

internal static class Detrending
{
    /// <summary>Subtracts the least-squares fit to the finite samples. A constant becomes exactly zero.</summary>
    /// <returns>The fit: its value at the first sample, and its slope.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static (double AtStart, double Slope) Remove(this Trend trend, Span<double> samples)
    {
        // Summing about the first value avoids cancellation, with nanovolts of noise on volts of offset.
        double origin = 0, count = 0, sumT = 0, sumTT = 0, sumX = 0, sumTX = 0;
        for (var t = 0; t < samples.Length; t++)
        {
            if (double.IsFinite(samples[t]))
            {
                origin = count == 0 ? samples[t] : origin;
                var x = samples[t] - origin;
                count++;
                sumT += t;
                sumTT += (double)t * t;
                sumX += x;
                sumTX += t * x;
            }
        }

        var slope = trend == Trend.Line && count > 1
            ? (sumTX - sumT * sumX / count) / (sumTT - sumT * sumT / count)
            : 0;
        var atStart = (sumX - slope * sumT) / count;
        for (var t = 0; t < samples.Length; t++)
        {
            samples[t] = samples[t] - origin - (atStart + slope * t);
        }

        return (origin + atStart, slope);
    }
}
