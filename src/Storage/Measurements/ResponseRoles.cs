using PolActors.Readout;
using PolActors.Storage.Tables;
using PolActors.Storage.Tables.Cells;

namespace PolActors.Storage.Measurements;

/// <summary>Which of an analyzer's or a lock-in's columns hold the response.</summary>
/// <param name="First">The amplitude, or else the real part.</param>
/// <param name="Second">The phase, or else the imaginary part.</param>
/// <param name="Drive">The amplitude that went in, where the table gives it beside the one that came out.</param>
internal sealed record ResponseRoles(
    TableColumn Frequency, TableColumn First, TableColumn? Second, TableColumn? Drive = null)
{
    public bool IsCartesian => IsReal(First) && Second is not null && IsImaginary(Second);

    public static ResponseRoles Of(Table table, IReadOnlyList<string>? fields)
    {
        if (fields is not null)
        {
            var (named, first, second) = table.Named(fields, "frequency, amplitude and perhaps phase");
            return new(named, first, second);
        }

        var frequency = FrequencyIn(table);
        var others = table.Readings().FindAll(each => each != frequency && !each.IsError());

        // Of a two-port's four parameters, this is the transmission.
        others =
            others.FindAll(each => each.Name.Contains("S21", StringComparison.OrdinalIgnoreCase)) is [_, ..] through
            ? through
            : others;
        var phase = others.Find(IsPhase);
        var (real, imaginary) = (others.Find(IsReal), others.Find(IsImaginary));
        var isPair = real is not null && imaginary is not null;
        var sizes = others.FindAll(each => !IsPhase(each) && !(isPair && (IsReal(each) || IsImaginary(each))));
        var drive = sizes.Count > 1 ? sizes.Find(IsDrive) : null;
        sizes.RemoveAll(each => each == drive);
        if (isPair && (phase is null || sizes.Count == 0))
        {
            return new(frequency, real!, imaginary);
        }

        // An analyzer lists its source or its reference first, and each phase after its own amplitude.
        var amplitude = sizes.Find(IsRatio) ?? sizes.FindLast(each => each.Index < phase?.Index)
            ?? sizes.Find(IsOutput) ?? sizes.FirstOrDefault()
            ?? throw InputException.In(table.Path, "there is no column of amplitudes. Name one with --fields.");
        phase = others.Find(each => IsPhase(each) && each.Index > amplitude.Index) ?? phase
            ?? (sizes is [var one, var last] && one == amplitude && last.IsUnnamed ? last : null);
        return new(frequency, amplitude, phase, IsRatio(amplitude) || amplitude.Says("db") ? null : drive);
    }

    public string[] Choice(Table table) => table.Choice(
        ("frequency", Frequency),
        (IsCartesian ? "real part" : "amplitude", First),
        (IsCartesian ? "imaginary part" : "phase", Second),
        ("drive", Drive));

    private static TableColumn FrequencyIn(Table table)
    {
        var columns = table.Columns;
        var named = columns.FirstOrDefault(each => each.Says(
            "f", "freq", "frequency", "frequenz", "fréquence", "omega", "ω", "hz", "khz", "mhz", "ghz"));
        return columns.Count < 2 || (named is null && (columns.Count > 3 || columns[0].Says("t", "time", "drive")))
            ? throw InputException.In(
                table.Path,
                "this is no table of frequency, amplitude and phase. Name those columns with --fields, or for a "
                + "record in time, add --drive NAME.")
            : named ?? columns[0];
    }

    private static bool IsPhase(TableColumn column) => !IsReal(column)
        && (column.Says("phase", "phi", "theta", "θ", "φ", "angle", "deg", "degrees", "rad", "radians")
            || column.Name.Contains('°') || column.Unit == "°");

    private static bool IsReal(TableColumn column) => column.Says("re", "real", "x");

    private static bool IsImaginary(TableColumn column) => column.Says("im", "imag", "imaginary", "y");

    private static bool IsRatio(TableColumn column) => column.Says("gain", "ratio");

    // Neither "Lock-in" nor "Amplitude in V" is one.
    private static bool IsDrive(TableColumn column) => column.Says("vin", "uin", "in", "input", "drive")
        && !IsOutput(column) && !column.Name.Contains(" in ", StringComparison.Ordinal);

    private static bool IsOutput(TableColumn column) => column.Says("vout", "uout", "out", "output", "lock");
}
