using System.Buffers;
using PolActors.Numerics;
using PolActors.Readout.Noise.Results;
using PolActors.Storage.Output;

namespace PolActors.Storage.Noise;

/// <summary><c>psd.csv</c> and <c>cross.csv</c>, from the first frequency above zero to Nyquist.</summary>
internal static class SpectrumTables
{
    private const int BufferBytes = 1 << 16;

    public static void WritePsd(Stream stream, NoiseResult result)
    {
        var (grid, csv) = (result.Grid, new ArrayBufferWriter<byte>());
        csv.WriteText($"frequency_hz,{string.Join(',', result.Channels.Select(each => CsvCell.Of(each.Name)))}\n");
        for (var mode = 1; mode < grid.Psd.Length; mode++)
        {
            csv.WriteNumber(mode * grid.ResolutionHz);
            foreach (var channel in result.Channels)
            {
                WriteCell(csv, channel.Spectrum.MeanAbout(mode * grid.ResolutionHz, grid.ResolutionHz));
            }

            EndRow(csv, stream);
        }

        stream.Write(csv.WrittenSpan);
    }

    public static void WriteCross(Stream stream, NoiseResult result)
    {
        var csv = new ArrayBufferWriter<byte>();
        csv.WriteText("x,y,frequency_hz,csd_real,csd_imag,coherence\n");
        foreach (var (x, y, spectra, _) in result.Pairs)
        {
            var names = $"{CsvCell.Of(x.Name)},{CsvCell.Of(y.Name)},";
            for (var mode = 1; mode < spectra.ModeCount; mode++)
            {
                csv.WriteText(names);
                csv.WriteNumber(mode * spectra.ResolutionHz);
                WriteCell(csv, spectra.Cross.Csd[mode].Real);
                WriteCell(csv, spectra.Cross.Csd[mode].Imaginary);
                WriteCell(csv, spectra.Cross.CoherenceAt(mode));
                EndRow(csv, stream);
            }
        }

        stream.Write(csv.WrittenSpan);
    }

    /// <summary>A float's digits are more than an estimate deserves, and half as many as a double's.</summary>
    private static void WriteCell(ArrayBufferWriter<byte> csv, double value)
    {
        csv.Write(","u8);
        if (float.IsNormal((float)value))
        {
            csv.WriteDigits((float)value);
        }
        else
        {
            csv.WriteNumber(value);
        }
    }

    private static void EndRow(ArrayBufferWriter<byte> csv, Stream stream)
    {
        csv.Write("\n"u8);
        if (csv.WrittenCount >= BufferBytes)
        {
            stream.Write(csv.WrittenSpan);
            csv.ResetWrittenCount();
        }
    }
}
