using PolActors.Bench.Procedures;
using PolActors.Mapping.Results;
using PolActors.Readout;
using PolActors.Readout.Instruments;
using PolActors.Storage.Dirfiles;
using PolActors.Storage.Runs;

namespace PolActors.Bench.Steps;

/// <summary>A step's recorded run. Any number of threads may read it.</summary>
internal sealed class StepRun(DeviceUnderTest subject, StepRecord record, Dirfile dirfile)
{
    private const double MaxClippedFraction = 0.005;

    public DeviceUnderTest Subject => subject;

    public double RateHz => subject.RateHz;

    public IReadOnlyList<PsbChannel> Channels => subject.Channels;

    /// <summary>One for each take that the step asked for, less its settling.</summary>
    public IReadOnlyList<RecordedTake> Takes => record.Takes;

    public IReadOnlyList<ClockReading> Clock => record.Clock;

    public RecordedTake Take(int index) => Takes.ElementAtOrDefault(index) ?? throw Lacks($"take {index + 1}");

    public double Setting(RecordedTake take, string output) =>
        take.Settings.TryGetValue(output, out var value) ? value : throw Lacks($"the setting of {output}");

    public bool Has(string field) => dirfile.Has(field);

    /// <summary>NaN where a sample is lost, flagged or at a rail.</summary>
    public double[] Volts(PsbChannel channel, RecordedTake take) =>
        Blanked(Read(channel.Field, take), Read(FlagsOf(channel), take));

    /// <summary>Any field, NaN only where the frame was lost. A channel's field so keeps its rails.</summary>
    public double[] Field(string name, RecordedTake take) => Blanked(Read(name, take), Read(RunLayout.LostField, take));

    /// <summary>Null unless the channel met its rails more often than glitches would explain.</summary>
    public string? Saturation(PsbChannel channel, RecordedTake take) =>
        ClippedFraction(channel, take) is > MaxClippedFraction and var clipped
            ? FormattableString.Invariant($"Saturated: {clipped:0.0%} of the samples of {channel.Name} are at a rail.")
            : null;

    private double ClippedFraction(PsbChannel channel, RecordedTake take) => Read(FlagsOf(channel), take)
        .Count(flags => ((SampleFlags)flags).HasFlag(SampleFlags.OutOfRange)) / (double)take.Samples;

    private InputException Lacks(string what) =>
        new($"session.json lacks {what} in the step \"{record.Name}\". Restore the file, or run the bench again.");

    private string FlagsOf(PsbChannel channel) =>
        channel.FlagsField is { } own && !dirfile.Has(channel.DefaultFlagsField)
        ? own
        : channel.DefaultFlagsField;

    private static double[] Blanked(double[] values, double[] flags)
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
