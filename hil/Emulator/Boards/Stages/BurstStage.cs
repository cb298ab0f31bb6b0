using System.Numerics.Tensors;
using PolActors.Numerics;

namespace PolActors.Emulator.Boards.Stages;

/// <summary>Corrupts and flags bursts of samples, so that a map that ignores flags is visibly wrong.</summary>
internal sealed class BurstStage(Instrument instrument, long seed) : IStage
{
    private const int ShortestBurst = 20, LongestBurst = 180; // In samples. Arbitrary, like the height.
    private const double GlitchK = 0.05;

    private readonly Schedule[] _schedules =
    [
        .. instrument.Channels.Select((each, channel) => new Schedule(
            instrument.ReferenceNameOf(each) is null ? instrument.Emulator.FlaggedFraction : 0,
            Math.Round(each.Demodulation?.Ratio.Period ?? 1),
            new SeededRandom(seed, (long)RandomSource.Bursts, channel))),
    ];

    public void Apply(SignalBlock block)
    {
        for (var channel = 0; channel < _schedules.Length; channel++)
        {
            var glitchV = GlitchK * instrument.Channels[channel].VoltsPerK;
            for (var done = 0; done < block.Count;)
            {
                var (start, end) = _schedules[channel].NextBurst(block.FirstSample + done);
                var first = (int)Math.Clamp(start - block.FirstSample, done, block.Count);
                done = (int)Math.Min(end - block.FirstSample, block.Count);
                var volts = block.Values(channel)[first..done];
                TensorPrimitives.Add(volts, glitchV, volts);
                block.Flags(channel)[first..done].Fill(true);
            }
        }
    }

    /// <summary>Bursts of uniformly distributed length, at exponentially distributed intervals.</summary>
    /// <param name="period">The board's samples in one of the channel's stream.</param>
    private sealed class Schedule(double fraction, double period, SeededRandom random)
    {
        private double _start;
        private double _end;

        /// <summary>The first burst that ends after the sample. With a fraction of 0, it never comes.</summary>
        public (double Start, double End) NextBurst(long sample)
        {
            while (sample >= _end)
            {
                var meanWait = (ShortestBurst + LongestBurst) / 2.0 * (1 - fraction) / fraction;
                _start = fraction > 0
                    ? _end + period * Math.Round(meanWait * random.NextExponential())
                    : double.PositiveInfinity;
                _end = _start + period * (ShortestBurst + random.Next(LongestBurst - ShortestBurst + 1));
            }

            return (_start, _end);
        }
    }
}
