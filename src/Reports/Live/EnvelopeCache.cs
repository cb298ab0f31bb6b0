using System.Buffers;
using System.Numerics;

namespace PolActors.Reports.Live;

/// <summary>
/// Gives the envelope of any span of a run, with bounded memory and bounded work in each call. It keeps tiles of 1,024
/// bins, at widths of 16, 256, 4,096 and so on, and fills one only when it is asked for. So a whole night is read once,
/// over as many calls as it takes, and after that only as it grows. It serves one thread at a time.
/// </summary>
/// <param name="samplesPerCall">The most that a call reads into tiles. By default, about 0.1 s of work.</param>
/// <param name="maxTiles">Each takes 25 kB, and a trace needs 18 at most.</param>
internal sealed class EnvelopeCache(long samplesPerCall = 1 << 22, int maxTiles = 1024)
{
    private const int TileBins = 1024, LevelBits = 4;

    /// <summary>Long, because a stream in kelvins reads far ahead of each range.</summary>
    private const int ReadLength = 1 << 18;

    private readonly Dictionary<(string Name, string Unit, long Width, long Index), Tile> _tiles = [];
    private long _uses;

    public int TileCount => _tiles.Count;

    /// <param name="signals">Each is known by its name and unit.</param>
    /// <param name="maxBins">There are over half as many, if there are the samples, and one more at most.</param>
    public Envelope[] Read(IReadOnlyList<Signal> signals, RunSpan span, int maxBins) =>
        [.. signals.Select(signal => Read(signal, signal.In(span), maxBins, samplesPerCall / signals.Count))];

    private static void ReadInto(Envelope envelope, Signal signal, long first, long end)
    {
        for (; first < end; first += ReadLength)
        {
            var count = (int)Math.Min(ReadLength, end - first);
            var buffer = ArrayPool<double>.Shared.Rent(count);
            signal.Read(first, buffer.AsSpan(0, count));
            envelope.Add(first, buffer.AsSpan(0, count));
            ArrayPool<double>.Shared.Return(buffer);
        }
    }

    private Envelope Read(Signal signal, SampleRange range, int maxBins, long budget)
    {
        var width = (long)BitOperations.RoundUpToPowerOf2((ulong)(Math.Max(0, range.Length - 1) / maxBins + 1));
        var first = range.First / width * width;
        var envelope = Envelope.Empty(first, width, (range.End - first + width - 1) / width);
        var end = Math.Min(signal.Length, first + envelope.Bins.Length * width);
        var tileWidth = 1L << (BitOperations.Log2((ulong)width) / LevelBits * LevelBits);
        if (tileWidth == 1)
        {
            ReadInto(envelope, signal, first, end);
            return envelope;
        }

        var (tileLength, unread) = (TileBins * tileWidth, 0L);
        for (var start = first; start < end; start += tileLength - start % tileLength)
        {
            var tile = TileOf(signal, tileWidth, start / tileLength);
            var wanted = Math.Min(end, tile.Envelope.First + tileLength);
            var count = Math.Clamp(wanted - tile.End, 0, budget);
            ReadInto(tile.Envelope, signal, tile.End, tile.End + count);
            (tile.End, budget) = (tile.End + count, budget - count);
            unread += Math.Max(0, wanted - Math.Max(start, tile.End));
            envelope.Add(tile.Envelope);
        }

        return unread == 0 ? envelope : envelope with { FractionRead = 1 - (double)unread / (end - first) };
    }

    private Tile TileOf(Signal signal, long width, long index)
    {
        var key = (signal.Name, signal.Unit, width, index);
        if (!_tiles.TryGetValue(key, out var tile))
        {
            if (_tiles.Count >= maxTiles)
            {
                _tiles.Remove(_tiles.MinBy(each => each.Value.LastUse).Key);
            }

            _tiles[key] = tile = new Tile(Envelope.Empty(index * TileBins * width, width, TileBins));
        }

        tile.LastUse = ++_uses;
        return tile;
    }

    private sealed class Tile(Envelope envelope)
    {
        public Envelope Envelope => envelope;

        /// <summary>The first sample that it has yet to take in.</summary>
        public long End { get; set; } = envelope.First;

        public long LastUse { get; set; }
    }
}
