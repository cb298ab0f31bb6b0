using PolActors.Protocols.Boards;
using PolActors.Protocols.Framing;
using PolActors.Protocols.Instruments;
using PolActors.Protocols.Links;
using PolActors.Readout.Instruments;

namespace PolActors.Protocols.BoardFormats;

/// <summary>Chooses the two ends of a serial line by an instrument's <c>[link]</c>.</summary>
internal static class LinkCodecs
{
    /// <summary>The board's end. With no <c>[link]</c> in its own instrument file, our own protocol.</summary>
    /// <param name="boot">Changes at each restart. Only our own protocol can say so.</param>
    public static IStreamEncoder Encoder(BoardDescription board, ushort boot = 0) => FormatOf(board) switch
    {
        { Kind: LinkKind.Text } format => new TextEncoder(format, board),
        { Kind: LinkKind.Binary } format => new BinaryEncoder(format, board),
        _ => new PacketEncoder(board, boot),
    };

    public static LinkFormat FormatOf(BoardDescription board) => board.InstrumentToml == ""
        ? LinkFormat.Native
        : LinkFormat.Of(InstrumentFile.Parse(board.InstrumentToml, InstrumentFile.NameInRun, InstrumentUse.Recording));

    /// <summary>The host's end. With no <c>[link]</c>, our own protocol.</summary>
    /// <param name="sourceName">What messages call the board.</param>
    public static IStreamDecoder Decoder(Instrument? instrument, string sourceName, TimeProvider? clock = null)
    {
        var format = LinkFormat.Of(instrument);
        clock ??= TimeProvider.System;
        IStreamDecoder decoder = format.Kind switch
        {
            LinkKind.Text => new FormatDecoder(instrument!, new LineScanner(format), clock),
            LinkKind.Binary => new FormatDecoder(instrument!, new FrameScanner(format), clock),
            _ => new PacketDecoder(sourceName),
        };
        return new AttendedDecoder(decoder, format, clock);
    }
}
