using PolActors.Protocols.Boards;
using PolActors.Protocols.Serial;
using PolActors.Readout;
using PolActors.Readout.Instruments;

namespace PolActors.Protocols.BoardFormats;

internal enum LinkKind
{
    /// <summary>Our own protocol, in which the board describes itself.</summary>
    Native,
    Text,
    Binary,
}

/// <summary>How the edges of a binary packet are marked.</summary>
internal enum PacketFraming
{
    Sync,
    Cobs,
    Slip,

    /// <summary>Not at all: a datagram holds whole packets.</summary>
    Datagram,
}

internal sealed record LinkField(string Name, SampleType Type);

/// <summary>A field that holds the board's own time, in ticks that wrap at 2^<paramref name="Bits"/>.</summary>
internal sealed record BoardClock(int Field, double Hz, int Bits)
{
    public const int DefaultBits = 32;

    public double Modulus => Math.ScaleB(1, Bits);

    /// <summary>The ticks forward from one reading to another, across a wrap if need be.</summary>
    public double Step(double from, double to) => to - from - (Modulus * Math.Floor((to - from) / Modulus));
}

/// <summary>An instrument file's <c>[link]</c>.</summary>
internal sealed record LinkFormat(LinkKind Kind) : BoardLink
{
    public const int MaxFields = 8192;
    public const int MaxFrameBytes = 32_768;
    public const int MaxSyncBytes = 16;

    public static LinkFormat Native { get; } = new(LinkKind.Native);

    /// <summary>In wire order, the header's first. Empty for a text board whose lines name its columns.</summary>
    public IReadOnlyList<LinkField> Fields { get; init; } = [];

    /// <summary>So many of the fields come once in a packet, and the rest once for each sample.</summary>
    public int HeaderFields { get; init; }

    public int SamplesPerPacket { get; init; } = 1;

    /// <summary>The index of the field that counts frames.</summary>
    public int? CounterField { get; init; }

    /// <summary>Null for a text counter whose width is not stated.</summary>
    public int? CounterBits { get; init; }

    public int CounterStep { get; init; } = 1;

    public BoardClock? Clock { get; init; }

    public PacketFraming Framing { get; init; }

    public byte[] Sync { get; init; } = [];

    public bool IsBigEndian { get; init; }

    public Checksum Checksum { get; init; } = Checksum.None;

    public bool ChecksumCoversSync { get; init; }

    /// <summary>
    /// What follows the star at the end of a line of text. If null, it is NMEA's wherever there is one.
    /// </summary>
    public Checksum? LineChecksum { get; init; }

    /// <summary>If null, it is a comma on a line with semicolons between its numbers.</summary>
    public char? DecimalMark { get; init; }

    public SerialSettings Serial { get; init; } = new();

    /// <summary>What to send the board when the port opens.</summary>
    public byte[] StartCommand { get; init; } = [];

    /// <summary>A packet is numbered whole, unless each of its samples has a count or a time of its own.</summary>
    public int SamplesPerFrame => (CounterField ?? Clock?.Field) >= HeaderFields ? 1 : SamplesPerPacket;

    public int FramesPerPacket => SamplesPerPacket / SamplesPerFrame;

    public int HeaderBytes => Fields.Take(HeaderFields).Sum(each => each.Type.WireBytes());

    public int SampleBytes => Fields.Skip(HeaderFields).Sum(each => each.Type.WireBytes());

    /// <summary>Before any byte stuffing.</summary>
    public int PacketBytes =>
        int.CreateSaturating(Sync.Length + HeaderBytes + ((long)SamplesPerPacket * SampleBytes) + Checksum.Bytes);

    public ulong CounterMask => ulong.MaxValue >> (64 - (CounterBits ?? 64));

    public static LinkFormat Of(Instrument? instrument) => instrument?.Link as LinkFormat ?? Native;

    /// <exception cref="InputException">Nothing would mark the packets' edges on this link.</exception>
    public void RequireCarriedBy(bool isDatagrams)
    {
        if (Framing == PacketFraming.Datagram && !isDatagrams)
        {
            throw new InputException("[link] has neither sync nor framing, so only --udp can tell its packets apart. "
                + "Add one, such as sync = \"AA 55\" or framing = \"cobs\".");
        }
    }

    public LinkFormat WithTextColumns(IEnumerable<string> names) =>
        this with { Fields = [.. names.Select(name => new LinkField(name, SampleType.F64))] };
}
