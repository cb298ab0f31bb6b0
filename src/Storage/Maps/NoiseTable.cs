using System.Globalization;
using PolActors.Mapping.Results;
using PolActors.Storage.Output;

namespace PolActors.Storage.Maps;

/// <summary>A map's <c>noise.csv</c>: a row for each frequency bin of each channel in each chunk.</summary>
internal static class NoiseTable
{
    public static void Write(Stream stream, MapResult result)
    {
        using var csv = new StreamWriter(stream, bufferSize: 1 << 16, leaveOpen: true) { NewLine = "\n" };
        csv.WriteLine("chunk,channel,frequency_hz,psd_k2_per_hz,modes");
        foreach (var (number, chunk) in result.Chunks.Index())
        {
            foreach (var (name, channel) in result.ChannelNames.Select(CsvCell.Of).Zip(chunk.Channels))
            {
                if (channel.Spectrum is not { } spectrum)
                {
                    continue;
                }

                foreach (var (frequencyHz, psd, modes) in spectrum.FrequencyHz.Zip(spectrum.Psd, spectrum.Modes))
                {
                    csv.WriteLine(string.Create(
                        CultureInfo.InvariantCulture, $"{number},{name},{frequencyHz:G7},{psd:G7},{modes}"));
                }
            }
        }
    }
}
