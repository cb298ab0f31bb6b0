using PolActors.Protocols.Boards;
using PolActors.Protocols.Framing;
using PolActors.Protocols.Links;
using PolActors.Readout.Instruments;

namespace PolActors.Protocols.BoardFormats;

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
        IStreamDecoder decoder = format.Kind switch
        {
            LinkKind.Text => new FormatDecoder(instrument!, new LineScanner(format), clock),
            LinkKind.Binary => new FormatDecoder(instrument!, new FrameScanner(format), clock),
            LinkKind.Native => new PacketDecoder(sourceName),
            _ => throw new NotSupportedException($"{format.Kind} has no decoder."),
        };
        return new MonitoredDecoder(decoder, format, clock);
    }
}
