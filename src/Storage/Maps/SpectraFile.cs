using PolActors.Mapping.Results;
using PolActors.Readout.Noise;
using PolActors.Storage.Numpy;

namespace PolActors.Storage.Maps;

/// <summary>A map's <c>noise.npz</c>: each chunk's auto and cross spectra, as in docs/map-files.md.</summary>
internal static class SpectraFile
{
    public const string Name = "noise.npz";

    /// <summary>With more streams than this, a row of a matrix holds only those of its own group.</summary>
    public const int MaxColumns = 64;

    public static void Write(Stream stream, MapResult result)
    {
        var (chunks, streams) = (result.Chunks, result.ChannelNames.Count);
        var bins = chunks.Max(chunk => BinsOf(chunk)?.BinCount ?? 0);
        T[] Padded<T>(T[]? values, T padding) =>
            [.. values ?? [], .. Enumerable.Repeat(padding, bins - (values?.Length ?? 0))];

        using var file = new NpzWriter(stream);
        file.Add<int>(StoredFormat.MapSpectra.Key, "i4", [], [StoredFormat.MapSpectra.Version]);
        file.Add<double>("sample_rate_hz", "f8", [], [result.SampleRateHz]);
        file.Add("streams", result.ChannelNames);
        file.Add("first_sample", "i8", [chunks.Count], chunks.Select(chunk => chunk.FirstSample).ToArray());
        file.Add("samples", "i4", [chunks.Count], chunks.Select(chunk => chunk.SampleCount).ToArray());
        file.Add("frequency_hz", "f8", [chunks.Count, bins],
            chunks.Select(chunk => Padded(BinsOf(chunk)?.FrequencyHz, double.NaN)));
        file.Add("modes", "i4", [chunks.Count, bins], chunks.Select(chunk => Padded(MinModes(chunk), 0)));
        file.Add("group", "i4", [chunks.Count, streams], chunks.Select(chunk => GroupNumbers(chunk, streams)));
        file.Add("spectra", "c8", [chunks.Count, bins, streams, Math.Min(streams, MaxColumns)],
            chunks.Select(chunk => Matrices(chunk, bins, streams)));
        file.Add<int>("realizations", "i4", [], [result.Correction?.Realizations ?? 0]);
        if (result.Correction is { } correction)
        {
            file.Add("transfer", "f8", [chunks.Count, bins, streams],
                from chunk in Enumerable.Range(0, chunks.Count)
                let ratios = Enumerable.Range(0, streams).Select(k => Padded(correction.Transfer(chunk, k), double.NaN))
                    .ToArray()
                from bin in Enumerable.Range(0, bins)
                select Array.ConvertAll(ratios, ofStream => ofStream[bin]));
        }
    }

    /// <summary>The offset of the real part of Pᵢⱼ in a bin's matrix, for members i and j of a group.</summary>
    public static int Offset(int[] members, int i, int j, int streams)
    {
        var column = streams <= MaxColumns ? members[j] : members.Count(other => other < members[j]);
        return 2 * (members[i] * Math.Min(streams, MaxColumns) + column);
    }

    private static CrossSpectra? BinsOf(ChunkNoise chunk) => chunk.Groups is [var first, ..] ? first.Spectra : null;

    private static int[]? MinModes(ChunkNoise chunk) =>
        BinsOf(chunk)?.Modes.Select((_, bin) => chunk.Groups.Min(group => group.Spectra.Modes[bin])).ToArray();

    private static int[] GroupNumbers(ChunkNoise chunk, int streams)
    {
        int[] numbers = [.. Enumerable.Repeat(-1, streams)];
        foreach (var (number, group) in chunk.Groups.Index())
        {
            Array.ForEach(group.Channels, channel => numbers[channel] = number);
        }

        return numbers;
    }

    private static float[] Matrices(ChunkNoise chunk, int bins, int streams)
    {
        var parts = new float[2 * bins * streams * Math.Min(streams, MaxColumns)];
        Array.Fill(parts, float.NaN);
        var binStride = parts.Length / Math.Max(1, bins);
        foreach (var (members, spectra, _) in chunk.Groups)
        {
            for (var entry = 0; entry < members.Length * members.Length; entry++)
            {
                var (i, j) = Math.DivRem(entry, members.Length);
                var offset = Offset(members, i, j, streams);
                for (var bin = 0; bin < spectra.BinCount; bin++, offset += binStride)
                {
                    var value = spectra[bin, i, j];
                    (parts[offset], parts[offset + 1]) = ((float)value.Real, (float)value.Imaginary);
                }
            }
        }

        return parts;
    }
}
