using PolActors.Protocols.Boards;
using PolActors.Readout.Bias;
using PolActors.Readout.Instruments;
using PolActors.Storage.Dirfiles.Format;
using PolActors.Storage.Instruments;
using PolActors.Storage.Runs;
using PolActors.Storage.Tables;
using PolActors.Storage.Tables.Layout;

namespace PolActors.Storage.Inputs;

/// <summary>Evenly sampled streams, from a dirfile or a text table. Any number of threads may read at once.</summary>
internal abstract class Input(string path) : IDisposable
{
    protected const string FlagEnding = PsbChannel.FlagEnding;

    public string Path => path;

    /// <summary>The fields that were asked for, or else all. A table's time column is not among them.</summary>
    public abstract IReadOnlyList<InputField> Fields { get; }

    /// <summary>The fields to analyze: those asked for, or else a run's channels, or else all but flags.</summary>
    public virtual IReadOnlyList<InputField> Signals => Fields;

    /// <summary>Whole sentences for the user: unreadable fields, uneven times, rows left out.</summary>
    public abstract IReadOnlyList<string> Warnings { get; }

    /// <summary>The run's instrument.toml, if there is one.</summary>
    public virtual Instrument? Instrument => null;

    /// <param name="path">A dirfile's folder or its format file, or a table.</param>
    /// <param name="rateHz">Of the fastest field. It overrides what the input says.</param>
    /// <param name="fields">Null for all.</param>
    /// <param name="instrument">Says what to demodulate. If it is null or names nothing, the run's own does.</param>
    public static Input Open(
        string path,
        double? rateHz = null,
        IReadOnlyList<string>? fields = null,
        TableHints? hints = null,
        Instrument? instrument = null)
    {
        var isFormat = System.IO.Path.GetFileName(path) == FormatFile.Name && File.Exists(path);
        var folder = isFormat ? System.IO.Path.GetDirectoryName(System.IO.Path.GetFullPath(path))! : path;
        var biased = instrument is { IsAcBiased: true } ? instrument : null;
        Input OpenStored(IReadOnlyList<string>? names) => Directory.Exists(folder)
            ? new DirfileInput(folder, rateHz, names, biased)
            : new TableInput(Table.Read(path, hints), rateHz, names, hints ?? new TableHints());

        // A damaged instrument file is an error only where it is needed.
        var own = System.IO.Path.Combine(folder, InstrumentFile.NameInRun);
        var stated = biased ?? (File.Exists(own)
            ? SidecarFile.Read(() => InstrumentFile.Read(own, InstrumentUse.Recording)).Content
            : null);
        return stated is { IsAcBiased: true } ? DemodulatedInput.Open(stated, fields, OpenStored) : OpenStored(fields);
    }

    /// <summary>Whether it has such a field, asked for or not.</summary>
    public abstract bool Holds(string name);

    /// <exception cref="InputException">There is no such field, or it cannot be read.</exception>
    public abstract InputField Field(string name);

    /// <exception cref="InputException">Neither the input nor the user gave a rate.</exception>
    public abstract double RateHz(InputField field);

    /// <summary>Gives the time of each sample of the field: a table's own, where it has them.</summary>
    public virtual Func<long, double> SecondsOf(InputField field)
    {
        var rateHz = RateHz(field);
        return sample => sample / rateHz;
    }

    /// <summary>Returns the number of samples read, which falls short only at the end. An empty cell is NaN.</summary>
    public abstract int Read(InputField field, long firstSample, Span<double> destination);

    /// <summary>As <see cref="Read"/>, with NaN for each flagged sample.</summary>
    public virtual int ReadMasked(InputField field, long firstSample, Span<double> destination) =>
        Read(field, firstSample, destination);

    /// <summary>The whole field, with NaN for each flagged sample.</summary>
    public double[] ReadAllMasked(InputField field)
    {
        var samples = field.SampleCount <= Array.MaxLength
            ? new double[field.SampleCount]
            : throw InputException.In(Path, $"{field.Name} is too long to hold in memory. Use a shorter run.");
        samples.AsSpan(ReadMasked(field, 0, samples)).Fill(double.NaN);
        return samples;
    }

    /// <summary>The type on disk. Null for a field that is derived or parsed.</summary>
    public virtual SampleType? StoredType(InputField field) => null;

    /// <summary>As <see cref="Read"/>, with all the bits of a field whose stored type is a 64-bit integer.</summary>
    public virtual int ReadIntegers(InputField field, long firstSample, Span<long> destination) =>
        throw new NotSupportedException($"{field.Name} has no stored type.");

    public abstract void Dispose();
}

/// <summary>One stream of an <see cref="Input"/>.</summary>
/// <param name="Unit">As the file gives it; null where it does not.</param>
/// <param name="SamplesPerFrame">Its rate relative to the other fields. In a table it is 1.</param>
internal sealed record InputField(string Name, string? Unit, long SampleCount, int SamplesPerFrame = 1)
{
    /// <summary>Null unless the field comes from a lock-in.</summary>
    public Demodulation? Demodulation { get; init; }
}
