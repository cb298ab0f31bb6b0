using System.Text.RegularExpressions;
using PolActors.Protocols.Tables;
using PolActors.Readout;

namespace PolActors.Protocols.Measurements;

/// <summary>A table of frequency, amplitude and perhaps phase, in the units that its header names.</summary>
internal sealed partial record ResponseColumns(double[] FrequenciesHz, double[] Amplitudes, double[]? PhasesRad)
{
    /// <param name="radiansPerPhaseUnit">Null for the header's unit, or else degrees.</param>
    /// <param name="isDecibels">True if the amplitude is in dB though the header does not say so.</param>
    public static ResponseColumns Of(Table table, double? radiansPerPhaseUnit, bool isDecibels)
    {
        var columns = table.Columns;
        var frequency = columns.FirstOrDefault(each => Says(each, "f", "freq", "frequency", "hz", "khz", "mhz"));
        if (columns.Count < 2 || (frequency is null && (columns.Count > 3 || Says(columns[0], "t", "time", "drive"))))
        {
            throw InputException.In(
                table.Path,
                "this is no table of frequency, amplitude and phase. For a record in time, add --drive NAME.");
        }

        frequency ??= columns[0];
        var others = columns.Where(each => each != frequency && !Says(each, "error", "err", "sigma", "std")).ToList();
        var phase = others.Find(each => Says(each, "phase", "phi", "deg", "degrees", "rad", "radians"));
        var amplitude = others.Find(each => each != phase)
            ?? throw InputException.In(table.Path, "there is no column of amplitudes. Put one after the frequencies.");
        phase ??= others.Count == 2 ? others[1] : null;
        isDecibels |= Says(amplitude, "db");
        if (!isDecibels && amplitude.Values.Count(value => value < 0) > table.RowCount / 4)
        {
            throw InputException.In(table.Path, "many amplitudes are negative. If they are in dB, add --decibels.");
        }

        var hertz =
            Words(frequency).Contains("mHz") ? 1e-3 : Says(frequency, "mhz") ? 1e6 : Says(frequency, "khz") ? 1e3 : 1;
        var radians = radiansPerPhaseUnit ?? (phase is not null && Says(phase, "rad", "radians") ? 1 : Math.PI / 180);
        return new(
            Array.ConvertAll(frequency.Values, value => value * hertz),
            Array.ConvertAll(amplitude.Values, value => isDecibels ? Math.Pow(10, value / 20) : value),
            phase is null ? null : Array.ConvertAll(phase.Values, value => value * radians));
    }

    private static bool Says(TableColumn column, params string[] words) =>
        Words(column).Intersect(words, StringComparer.OrdinalIgnoreCase).Any();

    private static string[] Words(TableColumn column) => NotLetters().Split($"{column.Name} {column.Unit}");

    [GeneratedRegex(@"\P{L}+")]
    private static partial Regex NotLetters();
}
