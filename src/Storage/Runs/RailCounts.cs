using static System.FormattableString;

namespace PolActors.Storage.Runs;

/// <summary>Counts each channel's samples that are out of range, and names the channels that lose many so.</summary>
internal sealed class RailCounts(IReadOnlyList<RunChannel> channels)
{
    /// <summary>A convention. Noise and glitches reach the rails far less often.</summary>
    private const double MaxFraction = 0.1;
    private const int MaxNamed = 10;

    private readonly long[] _counts = new long[channels.Count];
    private readonly bool[] _isNamed = new bool[channels.Count];

    public void Add(int channel, ReadOnlySpan<byte> flags) =>
        _counts[channel] += flags.Count((byte)SampleFlags.OutOfRange)
            + flags.Count((byte)(SampleFlags.OutOfRange | SampleFlags.ByBoard));

    /// <summary>Null unless a channel that was not named before is now over the limit.</summary>
    public string? TakeWarning(long samples)
    {
        int[] railed =
            [.. Enumerable.Range(0, _counts.Length).Where(at => !_isNamed[at] && _counts[at] > MaxFraction * samples)];
        if (railed is [])
        {
            return null;
        }

        Array.ForEach(railed, at => _isNamed[at] = true);
        string[] shares =
            [.. railed.Select(at => Invariant($"{channels[at].Name} ({100.0 * _counts[at] / samples:0}%)"))];
        return $"many samples are at a rail or not finite, and are flagged: {Phrases.FirstFew(shares, MaxNamed)}."
            + railed.Select(at => Advise(channels[at])).Max();
    }

    private static string Advise(RunChannel channel) => channel is { Adc.Bits: var bits, Rails.Min: < 0 }
        ? Invariant($" The rails are {channel.Rails.Min} and {channel.Rails.Max}. If the converter counts from 0, ")
            + Invariant($"give adc = {{ bits = {bits}, signed = false }}.")
        : "";
}
