using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using PolActors.Storage.Dirfiles;
using PolActors.Storage.Runs;

namespace PolActors.Emulator.Replay;

/// <summary>
/// A field of a run as a column of a board. One that is derived, too short or at another rate than the channels
/// goes out as the 64-bit floats that the map-maker would read.
/// </summary>
internal sealed class ReplayedField(
    Dirfile run, string name, string source, ColumnRole role, int samplesPerFrame, long sampleCount)
{
    private readonly ResampledField _values = new(run, source, samplesPerFrame);

    private readonly SampleType? _exactType =
        run.SamplesPerFrame(source) == samplesPerFrame && run.SampleCount(source) >= sampleCount
            ? run.RawType(source)
            : null;

    /// <summary>An angle that is slower than the channels is interpolated. Any other field is held.</summary>
    public bool IsAngle { get; init; }

    /// <summary>The field's units per unit of the column.</summary>
    public double Scale { get; init; } = 1;

    public BoardColumn Column => new(name, Scale == 1 ? _exactType ?? SampleType.F64 : SampleType.F64, role);

    public void Fill(SampleBlock block, int column)
    {
        // A double holds every other type exactly.
        if (Column.Type is SampleType.I64 or SampleType.U64)
        {
            run.ReadIntegers(source, block.FirstSample, MemoryMarshal.Cast<byte, long>(block.Stored(column)));
            return;
        }

        var values = new double[block.Count];
        if (IsAngle)
        {
            _values.ReadAngles(block.FirstSample, values);
        }
        else
        {
            _values.ReadHeld(block.FirstSample, values);
        }

        TensorPrimitives.Divide(values, Scale, values);
        block.Write(column, values);
    }
}
