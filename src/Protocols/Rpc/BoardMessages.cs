using System.Runtime.InteropServices;
using Google.Protobuf;
using PolActors.Protocols.Boards;
using PolActors.Protocols.Framing;

namespace PolActors.Protocols.Rpc;

/// <summary>Converts between our types and the messages of board.proto.</summary>
internal static class BoardMessages
{
    public const int MaxMessageBytes = 16 << 20;

    /// <summary>Enough to amortize each column's overhead, and far below gRPC's default limit of 4 MB.</summary>
    private const int TargetBlockBytes = 512 << 10;

    /// <summary>The most samples that our servers put in one block.</summary>
    public static int SamplesPerBlock(BoardDescription board) => Math.Max(1, TargetBlockBytes / StoredRowBytes(board));

    public static V1.Description ToMessage(BoardDescription board, ulong boot) => new()
    {
        SerialNumber = board.SerialNumber,
        SampleRateHz = board.SampleRateHz,
        InstrumentToml = board.InstrumentToml,
        Boot = boot,
        Columns =
        {
            board.Columns.Select(column =>
                new V1.Column { Name = column.Name, Type = (V1.SampleType)column.Type, Role = (V1.Role)column.Role }),
        },
    };

    public static V1.Block ToMessage(BoardDescription board, SampleBlock block)
    {
        var (bytes, offset) = (GC.AllocateUninitializedArray<byte>(block.Count * StoredRowBytes(board)), 0);
        for (var column = 0; column < board.Columns.Count; column++)
        {
            block.Stored(column).CopyTo(bytes.AsSpan(offset));
            offset += block.Stored(column).Length;
        }

        var samples = UnsafeByteOperations.UnsafeWrap(bytes);
        return new V1.Block { FirstSample = block.FirstSample, Count = block.Count, Samples = samples };
    }

    /// <exception cref="InvalidDataException">The message describes no board.</exception>
    public static BoardDescription FromMessage(V1.Description message)
    {
        var board = new BoardDescription(
            message.SerialNumber,
            message.SampleRateHz,
            [.. message.Columns.Select(FromMessage)],
            message.InstrumentToml);
        return DescriptionCodec.ProblemWith(board) is { } problem ? throw new InvalidDataException(problem) : board;
    }

    /// <exception cref="InvalidDataException">The block does not fit the description.</exception>
    public static SampleBlock FromMessage(BoardDescription board, V1.Block message)
    {
        var expectedBytes = (long)message.Count * StoredRowBytes(board);
        if (message.Samples.Length != expectedBytes)
        {
            throw new InvalidDataException(
                $"a block of {message.Count} samples has {message.Samples.Length} bytes, not {expectedBytes}");
        }

        return message.FirstSample is >= 0 and < long.MaxValue / 2
            ? SampleBlock.Over(
                board.Columns, message.FirstSample, message.Count, MemoryMarshal.AsMemory(message.Samples.Memory))
            : throw new InvalidDataException($"a block begins at sample {message.FirstSample}");
    }

    private static BoardColumn FromMessage(V1.Column column) => new(
        column.Name,
        Enum.IsDefined(column.Type) ? (SampleType)column.Type : default,
        Enum.IsDefined(column.Role) ? (ColumnRole)column.Role : ColumnRole.Other);

    private static int StoredRowBytes(BoardDescription board) => SampleBlock.StoredRowBytes(board.Columns);
}
