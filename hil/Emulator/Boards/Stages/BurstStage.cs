using PolActors.Readout.Instruments;
using PolActors.Readout.Noise;

namespace PolActors.Emulator.Boards.Stages;

/// <summary>Spoils and flags a share of each channel's samples, in bursts, so that ignoring flags ruins a map.</summary>
internal sealed class BurstStage(Instrument instrument, long seed) : IStage
{
    private const int ShortestBurst = 20, LongestBurst = 180;
    private const double GlitchK = 0.05;

    private readonly Schedule[] _schedules =
    [
        .. instrument.Channels.Select((_, channel) => new Schedule(
            instrument.Emulator.FlaggedFraction, new SeededRandom(seed, (long)RandomSource.Bursts, channel))),
    ];

    public void Apply(SignalBlock block)
    {
        for (var channel = 0; channel < _schedules.Length; channel++)
        {
            var schedule = _schedules[channel];
            var volts = block.Values(channel);
            var flags = block.Flags(channel);
            var glitchV = GlitchK * instrument.Channels[channel].VoltsPerK;
            for (var i = 0; i < volts.Length; i++)
            {
                if (schedule.IsInBurst(block.FirstSample + i))
                {
                    volts[i] += glitchV;
                    flags[i] = true;
                }
            }
        }
    }

    /// <summary>Bursts of uniform length, parted by exponential waits.</summary>
    private sealed class Schedule(double fraction, SeededRandom random)
    {
        private double _start;
        private double _end;

        public bool IsInBurst(long sample)
        {
            while (fraction > 0 && sample >= _end)
            {
                var meanWait = (ShortestBurst + LongestBurst) / 2.0 * (1 - fraction) / fraction;
                _start = _end - meanWait * Math.Log(1 - random.NextDouble());
                _end = _start + double.Lerp(ShortestBurst, LongestBurst, random.NextDouble());
            }

            return sample >= _start && sample < _end;
        }
    }
}
