using System.Buffers;
using PolActors.Protocols.Boards;
using PolActors.Protocols.Links;

namespace PolActors.Protocols.BoardFormats;

/// <summary>A board's side of its own format, in which a frame stands alone and the host has nothing to say.</summary>
internal abstract class FormatEncoder(LinkFormat format, BoardDescription board) : IStreamEncoder
{
    public int FramesPerPacket => 1;

    protected LinkFormat Format => format;

    protected BoardDescription Board => board;

    /// <summary>The board's column for each field. A field that it lacks (-1) is sent as 0.</summary>
    protected int[] Sources { get; } = Locate(format, board);

    public abstract void Encode(SampleBlock block, IBufferWriter<byte> output);

    public void End(IBufferWriter<byte> output)
    {
    }

    public IReadOnlyList<Stimulus> Hear(ReadOnlySpan<byte> bytes) => [];

    protected ulong CountAt(long sample) => (ulong)sample & format.CounterMask;

    protected double[] Values(SampleBlock block, int field)
    {
        var values = new double[block.Count];
        if (Sources[field] >= 0)
        {
            block.Read(Sources[field], values);
        }

        return values;
    }

    private static int[] Locate(LinkFormat format, BoardDescription board)
    {
        var columns = board.Columns.Index().ToDictionary(column => column.Item.Name, column => column.Index);
        return [.. format.Fields.Select(field => columns.GetValueOrDefault(field.Name, -1))];
    }
}
