using PolActors.Protocols.BoardFormats;
using PolActors.Protocols.BoardFormats.Binary;
using PolActors.Protocols.BoardFormats.Text;
using PolActors.Protocols.Boards;
using PolActors.Protocols.Framing;
using PolActors.Protocols.Links;
using PolActors.Readout.Instruments;

namespace PolActors.Protocols.Codecs;

/// <summary>Creates the encoder and the decoder for an instrument's <c>[link]</c>.</summary>
internal static class LinkCodecs
{
    /// <summary>The board's end.</summary>
    /// <param name="boot">Changes at each restart. Only our own protocol transmits it.</param>
    public static IStreamEncoder Encoder(LinkFormat format, BoardDescription board, ushort boot) => format.Kind switch
    {
        LinkKind.Text => new TextEncoder(format, board),
        LinkKind.Binary => new BinaryEncoder(format, board),
        LinkKind.Native => new PacketEncoder(board, boot),
        _ => throw new NotSupportedException($"{format.Kind} has no encoder."),
    };

    /// <summary>The host's end. With no <c>[link]</c>, our own protocol.</summary>
    /// <param name="sourceName">The board's name in error messages.</param>
    public static IStreamDecoder Decoder(Instrument? instrument, string sourceName, TimeProvider? clock = null)
    {
        var format = LinkFormat.Of(instrument);
        clock ??= TimeProvider.System;
        IStreamDecoder decoder = format.Kind == LinkKind.Native
            ? new PacketDecoder(sourceName, clock)
            : new FormatDecoder(instrument!, Scanner(format, instrument!), clock);
        return new MonitoredDecoder(decoder, format, PacketPeriod(instrument), clock);
    }

    /// <summary>The stated time between packets. Zero for our own protocol, in which only the board knows it.</summary>
    public static TimeSpan PacketPeriod(Instrument? instrument) =>
        LinkFormat.Of(instrument) is { Kind: not LinkKind.Native } format
            ? TimeSpan.FromSeconds(Math.Min(format.SamplesPerPacket / instrument!.SampleRateHz, int.MaxValue))
            : TimeSpan.Zero;

    private static string[] BoardFields(Instrument instrument) =>
        [.. instrument.Fields.Select(field => field.Name).Except(instrument.Sensors.Select(sensor => sensor.Name))];

    private static FrameScanner Scanner(LinkFormat format, Instrument instrument) => format switch
    {
        { Kind: LinkKind.Text } => new LineScanner(format, instrument.SampleRateHz, BoardFields(instrument)),
        { Framing: PacketFraming.Sync } => new SyncScanner(format, PacketPeriod(instrument).TotalSeconds),
        _ => new DelimitedScanner(format),
    };
}
