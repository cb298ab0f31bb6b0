using System.Runtime.InteropServices;
using PolActors.Protocols.Boards;
using PolActors.Protocols.Dirfiles;
using PolActors.Protocols.Runs;

namespace PolActors.Emulator.Replay;

/// <summary>
/// A field of a run as a column of a board. One that is derived, too short or at another rate than the channels
/// goes out as the 64-bit floats that the map-maker would read.
/// </summary>
internal sealed class ReplayedField(
    Dirfile run, string name, string source, ColumnRole role, int samplesPerFrame, long sampleCount, bool isAngle)
{
    private readonly ResampledField _values = new(run, source, samplesPerFrame);

    public BoardColumn Column { get; } = new(
        name,
        run.SamplesPerFrame(source) == samplesPerFrame && run.SampleCount(source) >= sampleCount
            ? run.RawType(source) ?? SampleType.F64
            : SampleType.F64,
        role);

    public void Fill(SampleBlock block, int column)
    {
        // A double holds every other type exactly.
        if (Column.Type is SampleType.I64 or SampleType.U64)
        {
            run.ReadIntegers(source, block.FirstSample, MemoryMarshal.Cast<byte, long>(block.Stored(column)));
            return;
        }

        var values = new double[block.Count];
        if (isAngle)
        {
            _values.ReadAngles(block.FirstSample, values);
        }
        else
        {
            _values.ReadHeld(block.FirstSample, values);
        }

        block.Write(column, values);
    }
}
