using System.Buffers.Binary;
using PolActors.Protocols.Boards;
using PolActors.Readout.Instruments;
using PolActors.Storage.Dirfiles;
using PolActors.Storage.Dirfiles.Fields;

namespace PolActors.Storage.Runs;

/// <summary>A sensor's value at a sample of the run, or NaN if it has none. Samples are asked for in order.</summary>
/// <param name="sensor">Its place in the instrument file.</param>
internal delegate double SensorReader(int sensor, long sample);

/// <summary>
/// The fields of a run's sensors: for each, its latest reading and a flag. A dirfile has no field with less than one
/// sample a frame, so beside a fast board the frames are made longer, and the sensors take a sample for each.
/// </summary>
internal sealed class SensorFields
{
    /// <summary>Up to here a sensor has a sample for each of the board's, at nine bytes each. A convention.</summary>
    private const double MaxFullRateHz = 1000;

    /// <summary>Beside a faster board, it has from this many samples a second to ten times as many.</summary>
    private const double MinRateHz = 10;

    private readonly int _firstField;
    private readonly int _count;
    private readonly int _stride;

    /// <summary>Adds the fields to the layout.</summary>
    public SensorFields(DirfileLayout layout, IReadOnlyList<Sensor> sensors, double boardRateHz)
    {
        (_firstField, _count) = (layout.RawNames.Count, sensors.Count);
        var longest = boardRateHz > MaxFullRateHz ? (int)Math.Min(layout.SamplesPerFrame, boardRateHz / MinRateHz) : 1;
        _stride = Enumerable.Range(1, longest).Last(stride => layout.SamplesPerFrame % stride == 0);
        foreach (var sensor in sensors)
        {
            layout.AddRaw(sensor.Name, SampleType.F64, _stride);
            layout.AddRaw(sensor.FlagsField, SampleType.U8, _stride);
            if (sensor.Unit != "")
            {
                layout.AddUnit(sensor.Name, sensor.Unit);
            }
        }
    }

    /// <summary>Lengthens a frame by tens, so that a run of a round length is still a whole number of frames.</summary>
    public static int FrameSamples(int shortest, double boardRateHz)
    {
        var frame = shortest;
        while (boardRateHz > MaxFullRateHz && boardRateHz / frame > 10 * MinRateHz
            && 10 * frame <= FieldBuilder.MaxSamplesPerFrame)
        {
            frame *= 10;
        }

        return frame;
    }

    /// <summary>Appends each sample whose span of the board's samples ends in this range.</summary>
    public void Append(DirfileWriter dirfile, SensorReader read, long firstSample, long endSample)
    {
        var (first, count) = (firstSample / _stride, (int)((endSample / _stride) - (firstSample / _stride)));
        for (var sensor = 0; sensor < _count; sensor++)
        {
            var values = dirfile.Append(_firstField + (2 * sensor), count * sizeof(double));
            var flags = dirfile.Append(_firstField + (2 * sensor) + 1, count);
            for (var t = 0; t < count; t++)
            {
                var value = read(sensor, (first + t) * _stride);
                BinaryPrimitives.WriteDoubleLittleEndian(values[(t * sizeof(double))..], value);
                flags[t] = (byte)(double.IsNaN(value) ? SampleFlags.Lost : SampleFlags.None);
            }
        }
    }
}
