using System.Runtime.CompilerServices;

namespace PolActors.Readout.Fitting;

/// <summary>An interval of samples that are not finite.</summary>
internal readonly record struct MissingInterval(int Start, int End)
{
    public int Length => End - Start;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static List<MissingInterval> FindAll(ReadOnlySpan<double> samples)
    {
        List<MissingInterval> gaps = [];
        for (var end = 0; end < samples.Length; end++)
        {
            var start = end;
            while (end < samples.Length && !double.IsFinite(samples[end]))
            {
                end++;
            }

            if (end > start)
            {
                gaps.Add(new(start, end));
            }
        }

        return gaps;
    }

    /// <summary>Linear, or constant at an end of the record. At least one sample must lie outside it.</summary>
    public void Interpolate(double[] samples)
    {
        var from = samples[Start > 0 ? Start - 1 : End];
        var to = End < samples.Length ? samples[End] : from;
        for (var t = Start; t < End; t++)
        {
            samples[t] = double.Lerp(from, to, (t - Start + 1.0) / (Length + 1));
        }
    }
}
