using PolActors.Readout.Filters;
using PolActors.Readout.Instruments;
using PolActors.Readout.Noise.Measuring;
using PolActors.Storage.Inputs;

namespace PolActors.Cli.Noise;

/// <summary>Which channels are compared. All pairs of many channels would take long, and fill the report.</summary>
internal static class PairChoice
{
    private const int MaxAllCompared = 4;

    /// <param name="typed">The user's pairs, each as A,B.</param>
    /// <returns>Indices into the channels.</returns>
    public static (int X, int Y)[] Of(NoiseSource[] channels, string[] typed)
    {
        if (typed.Length > 0)
        {
            return [.. typed.Select(pair => Parse(channels, pair)).Distinct()];
        }

        var all = Enumerable.Range(0, channels.Length);
        (int X, int Y)[] psbs =
        [
            .. all.Where(k => channels[k].Model?.Pair is not null).GroupBy(k => channels[k].Model!.Pair)
                .Where(pair => pair.Count() == 2).Select(pair => (pair.First(), pair.Last())),
        ];
        var chosen = psbs.Length > 0 ? psbs
            : channels.Length <= MaxAllCompared ? all.SelectMany(x => all.Skip(x + 1), (x, y) => (X: x, Y: y))
            : all.Skip(1).Select(y => (X: y - 1, Y: y));
        return [.. chosen.Where(pair => AreComparable(channels[pair.X].Stream, channels[pair.Y].Stream))];
    }

    private static bool AreComparable(SampleStream x, SampleStream y) => x.RateHz == y.RateHz;

    private static (int, int) Parse(NoiseSource[] channels, string typed)
    {
        var found = Array.ConvertAll(
            typed.Split(',', StringSplitOptions.TrimEntries),
            name => Array.FindIndex(channels, channel => channel.Name == name));
        return found is not [>= 0 and var x, >= 0 and var y] || x == y
            ? throw new InputException(
                $"--pair must name two of the measured fields, with a comma between, not '{typed}'.")
            : AreComparable(channels[x].Stream, channels[y].Stream) ? (x, y)
            : throw new InputException($"--pair {typed}: these fields differ in rate. Choose two of one rate.");
    }
}

/// <summary>A field to measure, with what the instrument file says of it, if anything.</summary>
internal sealed record NoiseSource(string Name, string Unit, SampleStream Stream, PsbChannel? Model)
{
    public bool HasResponse => Model?.Transfer is { } transfer
        && (transfer.BolometerPoles.Count > 0 || transfer.Coupling is not null || transfer.AntiAlias is not null);

    public TransferFunction Transfer => Model?.Transfer ?? TransferFunction.Flat;

    public static NoiseSource Of(Input input, InputField field, Instrument? instrument, CancellationToken interrupt)
    {
        var model = instrument?.Channels.FirstOrDefault(channel => channel.Field == field.Name);
        var stream = new SampleStream(field.SampleCount, input.RateHz(field), (first, samples) =>
        {
            interrupt.ThrowIfCancellationRequested();
            samples[input.ReadMasked(field, first, samples)..].Fill(double.NaN);
        });
        return new NoiseSource(field.Name, field.Unit ?? (model is null ? "" : "V"), stream, model);
    }
}
