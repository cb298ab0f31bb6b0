using PolActors.Protocols.Boards;
using PolActors.Protocols.Serial;
using PolActors.Readout.Instruments;

namespace PolActors.Protocols.BoardFormats;

internal enum LinkKind
{
    /// <summary>Our own protocol, in which the board describes itself.</summary>
    Native,
    Text,
    Binary,
}

internal sealed record LinkField(string Name, SampleType Type);

/// <summary>An instrument file's <c>[link]</c>.</summary>
internal sealed record LinkFormat(LinkKind Kind) : BoardLink
{
    public const int MaxFields = 8192;
    public const int MaxFrameBytes = 32_768;
    public const int MaxSyncBytes = 16;

    public static LinkFormat Native { get; } = new(LinkKind.Native);

    /// <summary>In wire order. Empty for a text board whose columns are detected from its lines.</summary>
    public IReadOnlyList<LinkField> Fields { get; init; } = [];

    /// <summary>The index of the field that increments with each frame.</summary>
    public int? CounterField { get; init; }

    /// <summary>Null for a text counter whose width is not stated.</summary>
    public int? CounterBits { get; init; }

    public byte[] Sync { get; init; } = [];

    public bool IsBigEndian { get; init; }

    public Checksum Checksum { get; init; } = Checksum.None;

    public bool ChecksumCoversSync { get; init; }

    public SerialSettings Serial { get; init; } = new();

    /// <summary>What to send the board when the port opens.</summary>
    public byte[] StartCommand { get; init; } = [];

    public int PayloadBytes => Fields.Sum(each => each.Type.WireBytes());

    public int FrameBytes => Sync.Length + PayloadBytes + Checksum.Bytes;

    public ulong CounterMask => ulong.MaxValue >> (64 - (CounterBits ?? 64));

    public static LinkFormat Of(Instrument? instrument) => instrument?.Link as LinkFormat ?? Native;

    public LinkFormat WithTextColumns(IEnumerable<string> names) =>
        this with { Fields = [.. names.Select(name => new LinkField(name, SampleType.F64))] };
}
