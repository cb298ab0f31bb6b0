using PolActors.Bench.Procedures;
using PolActors.Protocols.Boards;
using PolActors.Readout.Electronics;
using PolActors.Readout.Instruments;

namespace PolActors.Bench.Steps;

/// <summary>The takes that steps with a test voltage, a bias or a polarizer share.</summary>
internal static class RigTakes
{
    // A triangle then comes back to the very same levels, one for each that the fits use.
    private const int SamplesPerTriangle = 4 * DriveLevel.EachWay;

    /// <summary>
    /// A first take, of no interest afterwards. Outputs are put back in the order in which they were first set, so
    /// the wave is off at both switches, and volts are never taken for kelvin.
    /// </summary>
    public static Take Switch(RigMode mode) =>
        new([new(RigOutputs.Wave, (int)DriveWave.Off), new(RigOutputs.Mode, (int)mode)], SettleSamples: 0, Samples: 1);

    /// <summary>Whole triangles, into all channels.</summary>
    public static Take Sweep(DeviceUnderTest subject, double amplitudeV, double seconds) => new(
        [
            new(RigOutputs.Amplitude, amplitudeV),
            new(RigOutputs.FrequencyHz, subject.RateHz / SamplesPerTriangle),
            new(RigOutputs.Wave, (int)DriveWave.Triangle),
        ],
        SettleSamples: 0,
        Math.Max(1, subject.SamplesIn(seconds) / SamplesPerTriangle) * SamplesPerTriangle);

    /// <summary>The least range of the channels' converters. Null if none is known.</summary>
    public static double? RangeV(IEnumerable<PsbChannel> channels) =>
        channels.Min(channel => channel.Adc?.GreatestCount * Math.Abs(channel.VoltsPerCount));

    /// <summary>The drive that the board reports, or null with the reason given to every channel.</summary>
    public static double[]? Drive(StepRun run, RecordedTake take, StepMeasurements findings)
    {
        if (run.Has(RigOutputs.Drive))
        {
            return run.Field(RigOutputs.Drive, take);
        }

        foreach (var channel in run.Channels)
        {
            findings.Problems[channel.Name] = $"the board sends no {RigOutputs.Drive} column, which this step needs.";
        }

        return null;
    }
}
