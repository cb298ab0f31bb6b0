using PolActors.Bench.Procedures;
using PolActors.Mapping.Results;
using PolActors.Readout;
using PolActors.Storage.Dirfiles;
using PolActors.Storage.Runs;

namespace PolActors.Bench.Steps;

/// <summary>A step's recorded run. Any number of threads may read it.</summary>
internal sealed class StepRun(DeviceUnderTest device, StepRecord record, Dirfile dirfile)
{
    private const double MaxClippedFraction = 0.005; // A convention, which lets a few glitches reach a rail.

    public DeviceUnderTest Device => device;

    public double RateHz => device.RateHz;

    public IReadOnlyList<PsbChannel> Channels => device.Channels;

    /// <summary>One for each take that the step asked for, less its settling.</summary>
    public IReadOnlyList<RecordedTake> Takes => record.Takes;

    public IReadOnlyList<ClockReading> Clock => record.Clock;

    public RecordedTake Take(int index) => Takes.ElementAtOrDefault(index) ?? throw Missing($"take {index + 1}");

    public double Setting(RecordedTake take, string output) =>
        take.Settings.TryGetValue(output, out var value) ? value : throw Missing($"the setting of {output}");

    public bool Has(string field) => dirfile.Has(field);

    /// <summary>NaN where a sample is lost, flagged or at a rail.</summary>
    public double[] Volts(PsbChannel channel, RecordedTake take) =>
        Masked(Read(channel.Field, take), Read(FlagsOf(channel), take));

    /// <summary>Any field, with NaN only where the frame was lost. Clipped samples are kept.</summary>
    public double[] Field(string name, RecordedTake take) => Masked(Read(name, take), Read(RunLayout.LostField, take));

    /// <summary>The problem to report if the channel is saturated, or else null.</summary>
    public string? Saturation(PsbChannel channel, RecordedTake take) =>
        ClippedFraction(channel, take) is > MaxClippedFraction and var clipped
            ? FormattableString.Invariant($"Saturated: {clipped:0.0%} of the samples of {channel.Name} are at a rail.")
            : null;

    private double ClippedFraction(PsbChannel channel, RecordedTake take) => Read(FlagsOf(channel), take)
        .Count(flags => ((SampleFlags)flags).HasFlag(SampleFlags.OutOfRange)) / (double)take.Samples;

    private InputException Missing(string what) =>
        new($"session.json lacks {what} in the step \"{record.Name}\". Restore the file, or run the bench again.");

    private string FlagsOf(PsbChannel channel) =>
        channel.FlagsField is { } own && !dirfile.Has(channel.DefaultFlagsField)
        ? own
        : channel.DefaultFlagsField;

    private static double[] Masked(double[] values, double[] flags)
    {
        for (var t = 0; t < values.Length; t++)
        {
            values[t] = flags[t] == 0 ? values[t] : double.NaN;
        }

        return values;
    }

    private double[] Read(string name, RecordedTake take)
    {
        var values = new double[take.Samples];
        values.AsSpan(dirfile.Read(name, take.FirstSample, values)).Fill(double.NaN);
        return values;
    }
}
