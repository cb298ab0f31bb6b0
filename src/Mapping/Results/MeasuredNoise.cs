using PolActors.Readout;
using PolActors.Readout.Instruments;
using PolActors.Readout.Noise;

namespace PolActors.Mapping.Results;

/// <summary>The cross spectra of a run, as a map's folder keeps them.</summary>
/// <param name="Source">Where they were read from, for messages.</param>
/// <param name="StreamNames">Channels, or the sums and differences of pairs.</param>
internal sealed record MeasuredNoise(
    string Source, double SampleRateHz, string[] StreamNames, IReadOnlyList<MeasuredChunk> Chunks)
{
    private const int MaxNamed = 8;

    /// <summary>The streams whose sum is a channel's noise.</summary>
    public (int Stream, int Sign)[] MixOf(PsbChannel channel, Instrument instrument)
    {
        if (Array.IndexOf(StreamNames, channel.Name) is >= 0 and var own)
        {
            return [(own, 1)];
        }

        var sum = Array.IndexOf(StreamNames, $"{channel.Pair} sum");
        var difference = Array.IndexOf(StreamNames, $"{channel.Pair} difference");
        var isFirst = instrument.Channels.First(other => other.Pair == channel.Pair).Name == channel.Name;
        return sum >= 0 && difference >= 0
            ? [(sum, 1), (difference, isFirst ? 1 : -1)]
            : throw InputException.In(
                Source,
                $"it has no spectrum for channel {channel.Name}, but for "
                    + $"{string.Join(", ", StreamNames.Take(MaxNamed))}"
                    + $"{(StreamNames.Length > MaxNamed ? " and more" : "")}. Give the instrument.toml of the run "
                    + "that was mapped as --instrument.");
    }

    /// <summary>
    /// A chunk's groups, and one more for each stream that had no weight in it. Such a stream takes its spectrum from
    /// the nearest chunk that has one, or failing that takes another stream's.
    /// </summary>
    public IEnumerable<NoiseGroup> GroupsOfAll(int chunk)
    {
        var byDistance =
            Chunks.Index().OrderBy(other => Math.Abs(other.Index - chunk)).SelectMany(other => other.Item.Groups);
        NoiseGroup StandIn(int stream)
        {
            var donor = byDistance.FirstOrDefault(group => group.Channels.Contains(stream)) ?? byDistance.First();
            var auto = donor.Spectra.Auto(Math.Max(0, Array.IndexOf(donor.Channels, stream)));
            var spectra = new CrossSpectra(
                1, auto.FrequencyHz, auto.Modes, Array.ConvertAll(auto.Psd, psd => (float)psd));
            return new NoiseGroup([stream], spectra, Shared: null);
        }

        var groups = Chunks[chunk].Groups;
        var missing = Enumerable.Range(0, StreamNames.Length).Except(groups.SelectMany(group => group.Channels));
        return groups.Concat(missing.Select(StandIn));
    }
}

/// <param name="Groups">Their channels count in <see cref="MeasuredNoise.StreamNames"/>.</param>
internal sealed record MeasuredChunk(int SampleCount, IReadOnlyList<NoiseGroup> Groups);
