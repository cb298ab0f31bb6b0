using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using PolActors.Emulator.Boards.Stages;
using PolActors.Protocols.Boards;
using PolActors.Readout;
using PolActors.Readout.Instruments;

namespace PolActors.Emulator.Boards;

/// <summary>Turns volts into what a board sends: each channel's counts, then the flags, then the pointing.</summary>
internal sealed class Digitizer
{
    private readonly IReadOnlyList<PsbChannel> _channels;
    private readonly int[] _flagColumns;
    private readonly int _firstPointingColumn;
    private readonly Gondola _gondola;

    public Digitizer(Instrument instrument, PointingFields pointing)
    {
        _channels = instrument.Channels;
        _gondola = new Gondola(instrument);
        var flags = _channels.Select(FlagsName).Distinct().ToList();
        string?[] angles = [pointing.RightAscension, pointing.Declination, pointing.Angle, pointing.HalfWavePlate];
        _flagColumns = [.. _channels.Select(channel => _channels.Count + flags.IndexOf(FlagsName(channel)))];
        _firstPointingColumn = _channels.Count + flags.Count;
        Columns =
        [
            .. _channels.Select(channel => new BoardColumn(channel.Field, TypeFor(channel.Adc), ColumnRole.Channel)),
            .. flags.Select(name => new BoardColumn(name, SampleType.U8, ColumnRole.Flags)),
            .. angles.OfType<string>().Select(name => new BoardColumn(name, SampleType.F64, ColumnRole.Other)),
        ];
        if (Columns.CountBy(column => column.Name).FirstOrDefault(name => name.Value > 1).Key is { } twice)
        {
            throw new InputException($"The instrument uses \"{twice}\" for flags and for another field. Rename one.");
        }
    }

    public IReadOnlyList<BoardColumn> Columns { get; }

    /// <summary>Uses the block up: its volts become counts.</summary>
    public SampleBlock Digitize(SignalBlock signals)
    {
        var samples = new SampleBlock(Columns, signals.FirstSample, signals.Count);
        for (var index = 0; index < _channels.Count; index++)
        {
            var values = signals.Values(index);
            var flags = signals.Flags(index);
            ToCounts(_channels[index], values, flags);
            samples.Write(index, values);
            Merge(MemoryMarshal.AsBytes(flags), samples.Stored(_flagColumns[index]));
        }

        WritePointing(samples);
        return samples;
    }

    private static string FlagsName(PsbChannel channel) => channel.FlagsField ?? $"{channel.Name}_FLAG";

    private static SampleType TypeFor(Adc? adc) => adc?.Bits switch
    {
        null => SampleType.F32,
        <= 8 => SampleType.I8,
        <= 16 => SampleType.I16,
        <= 24 => SampleType.I24,
        _ => SampleType.I32,
    };

    private static void ToCounts(PsbChannel channel, Span<double> values, Span<bool> flags)
    {
        TensorPrimitives.Multiply(values, 1 / channel.VoltsPerCount, values);
        channel.Adc?.Convert(values, flags);
    }

    // Channels may share one field of flags.
    private static void Merge(ReadOnlySpan<byte> flags, Span<byte> column) =>
        TensorPrimitives.BitwiseOr(column, flags, column);

    private void WritePointing(SampleBlock samples)
    {
        _gondola.MoveTo(samples.FirstSample, samples.Count);
        samples.Write(_firstPointingColumn, _gondola.RaDeg);
        samples.Write(_firstPointingColumn + 1, _gondola.DecDeg);
        samples.Write(_firstPointingColumn + 2, _gondola.AngleDeg);
        if (!_gondola.PlateDeg.IsEmpty)
        {
            samples.Write(_firstPointingColumn + 3, _gondola.PlateDeg);
        }
    }
}
