using PolActors.Readout.Bias;
using PolActors.Readout.Instruments;
using PolActors.Storage.Toml;
using static System.FormattableString;

namespace PolActors.Storage.Instruments;

/// <summary>The <c>demodulate</c> table of a <c>[[channel]]</c>.</summary>
internal static class DemodulationKeys
{
    private static readonly string[] Keys = ["reference", "frequency_hz", "rate_hz", "phase_deg"];

    public static Demodulation Read(TomlValue value, double boardRateHz)
    {
        var table = value.Table(Keys);
        var (rate, frequency) = (table.Require("rate_hz", "50"), table["frequency_hz"]);
        var (rateHz, carrierHz) = (rate.Number(Bounds.Positive), frequency?.Number(Bounds.Positive));
        if (table["reference"] is null && frequency is null)
        {
            throw table.Error(
                "demodulate needs the bias. Add the column that records it, such as reference = \"BIAS\", or else its "
                + "frequency, such as frequency_hz = 211.");
        }

        if (carrierHz >= boardRateHz / 2)
        {
            throw frequency!.Error(Invariant(
                $"frequency_hz must be below Nyquist, which is {boardRateHz / 2} Hz. Lower it, or sample faster."));
        }

        var bestHz = Demodulation.BestCarrierHz(boardRateHz);
        if (Demodulation.MaxRateHz(boardRateHz, carrierHz ?? bestHz) is var maxHz && rateHz > maxHz)
        {
            var cause = carrierHz is null ? Invariant($"a board at {boardRateHz} Hz has no room for a carrier")
                : carrierHz > bestHz
                    ? Invariant($"a carrier of {carrierHz} Hz is too near Nyquist ({boardRateHz / 2} Hz)")
                    : Invariant($"a carrier of {carrierHz} Hz is too slow");
            throw rate.Error(Invariant($"{cause} for rate_hz = {rateHz}. Keep rate_hz under {maxHz:G4}."));
        }

        return boardRateHz / Demodulation.MaxDecimation is var minHz && rateHz < minHz
            ? throw rate.Error(Invariant($"rate_hz is too low for this board. Keep it over {minHz:G4}."))
            : new Demodulation(boardRateHz, rateHz)
            {
                Reference = table["reference"] is { } name ? FieldNames.Read(name) : null,
                FrequencyHz = carrierHz,
                PhaseDeg = table["phase_deg"]?.Number(Bounds.Between(-360, 360)),
            };
    }

    public static (string, object)[] Describe(Demodulation settings)
    {
        object?[] values = [settings.Reference, settings.FrequencyHz, settings.StatedRateHz, settings.PhaseDeg];
        return [.. Keys.Zip(values).Where(pair => pair.Second is not null).Select(pair => (pair.First, pair.Second!))];
    }

    /// <summary>Refuses a channel that has the name of a field which another's lock-in makes.</summary>
    public static void RequireFreeNames(IReadOnlyList<TomlTable> tables, PsbChannel[] channels)
    {
        var made = channels.Where(channel => channel.Demodulation is not null)
            .SelectMany(channel => new[] { channel.QuadratureField, channel.CarrierField }).ToHashSet();
        foreach (var (table, channel) in tables.Zip(channels))
        {
            if (Array.Find([channel.Name, channel.Field], made.Contains) is { } name)
            {
                throw table.Error($"{TomlText.Quote(name)} is made by another channel's demodulate. Rename this one.");
            }
        }
    }

    /// <summary>The names that some channel gives as its reference.</summary>
    public static HashSet<string> References(IEnumerable<TomlTable> channels) =>
        [.. channels.Select(table => table["demodulate"]?.Table(Keys)["reference"]?.Text()).OfType<string>()];
}
