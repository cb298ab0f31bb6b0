using System.IO.Hashing;
using System.Text;
using PolActors.Protocols.Boards;
using static System.Buffers.Binary.BinaryPrimitives;

namespace PolActors.Protocols.Framing;

/// <summary>A board's description as bytes. A later version may add more at the end, which is ignored.</summary>
internal static class DescriptionCodec
{
    public const int MaxBytes = 4 << 20;

    public static byte[] Encode(BoardDescription board)
    {
        using var bytes = new MemoryStream();
        using var writer = new BinaryWriter(bytes);
        writer.Write(board.SampleRateHz);
        WriteText(writer, board.SerialNumber);
        writer.Write(checked((ushort)board.Columns.Count));
        foreach (var (name, type, role) in board.Columns)
        {
            writer.Write([(byte)type, (byte)role]);
            WriteText(writer, name);
        }

        WriteText(writer, board.InstrumentToml);
        return bytes.ToArray();
    }

    /// <exception cref="InvalidDataException">The bytes describe no board.</exception>
    public static BoardDescription Decode(byte[] bytes)
    {
        using var reader = new BinaryReader(new MemoryStream(bytes));
        try
        {
            var (rateHz, serialNumber) = (reader.ReadDouble(), ReadText(reader));
            BoardColumn[] columns = [.. Enumerable.Range(0, reader.ReadUInt16()).Select(_ => ReadColumn(reader))];
            var board = new BoardDescription(serialNumber, rateHz, columns, ReadText(reader));
            return ProblemWith(board) is { } problem ? throw new InvalidDataException(problem) : board;
        }
        catch (EndOfStreamException error)
        {
            throw new InvalidDataException("it ends too soon", error);
        }
    }

    /// <summary>Why the protocol cannot carry this board, or null if it can.</summary>
    public static string? ProblemWith(BoardDescription board) => board switch
    {
        { SampleRateHz: not (>= 1e-6 and <= 1e9) } => "its sample rate is not from 1e-6 to 1e9 Hz",
        { Columns.Count: 0 } => "it has no columns",
        { RowBytes: > Packet.MaxPayloadBytes } => $"a frame has more than {Packet.MaxPayloadBytes} bytes",
        _ when board.Columns.Any(column => !Enum.IsDefined(column.Type)) => "a column has an unknown sample type",
        _ when board.Columns.DistinctBy(column => column.Name).Count() < board.Columns.Count =>
            "two columns have the same name",
        _ => null,
    };

    private static BoardColumn ReadColumn(BinaryReader reader)
    {
        var (type, role) = ((SampleType)reader.ReadByte(), (ColumnRole)reader.ReadByte());
        return new BoardColumn(ReadText(reader), type, Enum.IsDefined(role) ? role : ColumnRole.Other);
    }

    private static void WriteText(BinaryWriter writer, string text)
    {
        writer.Write(Encoding.UTF8.GetByteCount(text));
        writer.Write(Encoding.UTF8.GetBytes(text));
    }

    private static string ReadText(BinaryReader reader)
    {
        var length = reader.ReadUInt32();
        return length <= reader.BaseStream.Length - reader.BaseStream.Position
            ? Encoding.UTF8.GetString(reader.ReadBytes((int)length))
            : throw new EndOfStreamException();
    }
}

/// <summary>
/// Splits a description into fragments, and reassembles it. Fragments from different transmissions are combined, since
/// on a noisy line a long description might never arrive whole.
/// </summary>
internal sealed class DescriptionFragments
{
    private const int PrefixBytes = 8;
    private const int FragmentBytes = 512;

    private uint _id;
    private byte[] _bytes = [];
    private bool[] _received = [];

    /// <summary>Each payload holds the total length, the fragment's offset, and the fragment.</summary>
    public static IEnumerable<byte[]> Split(byte[] description)
    {
        foreach (var (index, fragment) in description.Chunk(FragmentBytes).Index())
        {
            byte[] payload = [.. new byte[PrefixBytes], .. fragment];
            WriteInt32LittleEndian(payload, description.Length);
            WriteInt32LittleEndian(payload.AsSpan(4), index * FragmentBytes);
            yield return payload;
        }
    }

    /// <summary>Returns the whole description if this fragment completes it.</summary>
    /// <exception cref="InvalidDataException">The fragment cannot be part of a description.</exception>
    public byte[]? Add(Packet packet)
    {
        var payload = packet.Payload.Span;
        if (payload.Length <= PrefixBytes)
        {
            throw new InvalidDataException("a piece of it is empty");
        }

        var fragment = payload[PrefixBytes..];
        long length = ReadUInt32LittleEndian(payload), offset = ReadUInt32LittleEndian(payload[4..]);
        if (length > DescriptionCodec.MaxBytes || offset + fragment.Length > length)
        {
            throw new InvalidDataException(
                $"it is over {DescriptionCodec.MaxBytes >> 20} MB, or a piece lies outside it");
        }

        if (packet.DescriptionId != _id || length != _bytes.Length)
        {
            (_id, _bytes, _received) = (packet.DescriptionId, new byte[length], new bool[length]);
        }

        fragment.CopyTo(_bytes.AsSpan((int)offset));
        _received.AsSpan((int)offset, fragment.Length).Fill(true);
        return _received.AsSpan().Contains(false) ? null
            : Crc32.HashToUInt32(_bytes) == _id ? _bytes
            : throw new InvalidDataException("its id is not its CRC-32");
    }
}
