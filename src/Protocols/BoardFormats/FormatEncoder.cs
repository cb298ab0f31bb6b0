using System.Buffers;
using PolActors.Protocols.Boards;
using PolActors.Protocols.Links;

namespace PolActors.Protocols.BoardFormats;

/// <summary>Encodes a board's own format. Its packets are independent, and it takes no requests.</summary>
internal abstract class FormatEncoder(LinkFormat format, BoardDescription board) : IStreamEncoder
{
    public int FramesPerPacket => format.SamplesPerPacket;

    protected LinkFormat Format => format;

    protected BoardDescription Board => board;

    /// <summary>The board's column for each field. A field that it lacks (-1) is sent as 0.</summary>
    protected int[] SourceColumns { get; } = FindSourceColumns(format, board);

    public abstract void Encode(SampleBlock block, IBufferWriter<byte> output);

    public void End(IBufferWriter<byte> output)
    {
    }

    public IReadOnlyList<Stimulus> Receive(ReadOnlySpan<byte> bytes) => [];

    protected ulong CounterAt(long sample)
    {
        var counted = format.CounterField < format.HeaderFields ? sample / FramesPerPacket : sample;
        return ((ulong)counted * (ulong)format.CounterStep) & format.CounterMask;
    }

    protected double[] Values(SampleBlock block, int field)
    {
        var values = new double[block.Count];
        if (field == format.Clock?.Field)
        {
            ReadClock(format.Clock, block.FirstSample, values);
        }
        else if (SourceColumns[field] >= 0)
        {
            block.Read(SourceColumns[field], values);
        }

        return values;
    }

    private static int[] FindSourceColumns(LinkFormat format, BoardDescription board)
    {
        var columns = board.Columns.Index().ToDictionary(column => column.Item.Name, column => column.Index);
        return [.. format.Fields.Select(field => columns.GetValueOrDefault(field.Name, -1))];
    }

    // A clock in seconds is printed with a fraction. Any other counts whole ticks.
    private void ReadClock(BoardClock clock, long firstSample, double[] readings)
    {
        var type = format.Fields[clock.Field].Type;
        for (var i = 0; i < readings.Length; i++)
        {
            var ticks = (firstSample + i) * clock.Hz / board.SampleRateHz;
            var reading = clock.Step(0, clock.Hz <= 1 && type.IsFloat() ? ticks : Math.Floor(ticks));
            readings[i] = reading > type.Range().Max ? reading - clock.Modulus : reading;
        }
    }
}
