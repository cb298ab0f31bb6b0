using PolActors.Numerics.Fitting;

namespace PolActors.Mapping.Streams;

/// <summary>Finds where a channel's noise level jumps, from short probes that read a few percent of the run.</summary>
internal static class NoiseJumps
{
    private const int ProbeSamples = 256;
    private const int ProbesInChunk = 32;

    /// <summary>A convention: a level must hold for this many probes on each side of a jump.</summary>
    private const int SideProbes = 5;

    /// <summary>A convention. A missed jump by r raises a channel's error by (r + 1/r) / 2 at most: 8% here.</summary>
    private const double MinRatio = 1.5;

    /// <summary>In the logarithm. Probes of steady noise scatter by 0.08; those of a bright sky by far more.</summary>
    private const double MaxLogDeviation = 0.3;

    /// <param name="chunkSamples">The length that chunks would have.</param>
    /// <returns>The first sample of each new level, rising.</returns>
    public static IEnumerable<long> In(ITimeStreams streams, int chunkSamples)
    {
        var spacing = Math.Max(4 * ProbeSamples, chunkSamples / ProbesInChunk);
        var (count, volts) = ((int)(streams.SampleCount / spacing), new double[ProbeSamples]);
        var jumps = new List<(int Channel, int Probe, double From, double To)>();
        for (var channel = 0; channel < streams.Instrument.Channels.Count; channel++)
        {
            double[] levels =
                [.. Enumerable.Range(0, count).Select(k => LogLevel(streams, channel, (long)k * spacing, volts))];
            for (var probe = SideProbes; probe <= count - SideProbes; probe++)
            {
                var (before, after) = (levels[(probe - SideProbes)..probe], levels[probe..(probe + SideProbes)]);
                var (from, to) = (RobustStatistics.Median(before), RobustStatistics.Median(after));

                // Every probe must side with its own level, which a passing source or a burst does not do.
                if (Math.Abs(to - from) > Math.Log(MinRatio)
                    && AllNearer(before, from, to) && AllNearer(after, to, from))
                {
                    jumps.Add((channel, probe, from, to));
                }
            }
        }

        var kept = new SortedDictionary<int, long>();
        foreach (var (channel, probe, from, to) in jumps.OrderByDescending(jump => Math.Abs(jump.To - jump.From)))
        {
            if (!Enumerable.Range(probe - SideProbes + 1, 2 * SideProbes - 1).Any(kept.ContainsKey))
            {
                // The jump lies where the probes between, laid end to end, change sides.
                var (start, cost, best) = ((probe - 1L) * spacing, 0.0, (Cost: 0.0, Sample: (probe - 1L) * spacing));
                for (var first = start; first <= start + spacing; first += ProbeSamples)
                {
                    var level = LogLevel(streams, channel, first, volts);
                    cost += double.IsFinite(level) ? Math.Abs(level - from) - Math.Abs(level - to) : 0;
                    best = cost < best.Cost ? (cost, first + ProbeSamples) : best;
                }

                kept[probe] = best.Sample;
            }
        }

        return kept.Values;
    }

    private static bool AllNearer(double[] levels, double own, double other) =>
        levels.Count(double.IsFinite) > SideProbes / 2
        && !levels.Any(level => Math.Abs(level - own) > Math.Min(MaxLogDeviation, Math.Abs(level - other)));

    /// <summary>From second differences, which suppress the sky and the drifts. NaN where flagged or stuck.</summary>
    private static double LogLevel(ITimeStreams streams, int channel, long first, double[] volts)
    {
        streams.ReadVolts(channel, first, volts);
        var differences = new double[volts.Length - 2];
        for (var t = 0; t < differences.Length; t++)
        {
            differences[t] = volts[t] - 2 * volts[t + 1] + volts[t + 2];
        }

        return 2 * differences.Count(double.IsFinite) > differences.Length
            && RobustStatistics.Scatter(differences) is > 0 and var scatter
            ? Math.Log(scatter)
            : double.NaN;
    }
}
