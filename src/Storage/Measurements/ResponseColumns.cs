using System.Numerics;
using PolActors.Mapping.Results;
using PolActors.Storage.Tables;
using PolActors.Storage.Tables.Cells;

namespace PolActors.Storage.Measurements;

/// <summary>A table of frequency, amplitude and perhaps phase, in the units that its header names.</summary>
internal sealed record ResponseColumns(
    double[] FrequenciesHz, double[] Amplitudes, double[]? PhasesRad, string[] Warnings)
{
    /// <param name="fields">Null to go by the columns' names, or else their order.</param>
    /// <param name="radiansPerPhaseUnit">Null for the header's unit, or else degrees.</param>
    /// <param name="isDecibels">True if the amplitude is in dB though the header does not say so.</param>
    public static ResponseColumns Of(
        Table table, IReadOnlyList<string>? fields, double? radiansPerPhaseUnit, bool isDecibels)
    {
        var roles = ResponseRoles.Of(table, fields);
        var hertzPerUnit = HertzPerUnit(roles.Frequency);
        var frequencies = Array.ConvertAll(roles.Frequency.Values, value => value * hertzPerUnit);
        var warnings = fields is null ? roles.ChoiceWarnings(table) : [];
        if (roles is { IsCartesian: true, Second: { } imaginary })
        {
            Complex[] values = [.. roles.First.Values.Zip(imaginary.Values, (x, y) => new Complex(x, y))];
            var sign = Math.Sign(radiansPerPhaseUnit ?? 1);
            return new(
                frequencies, Array.ConvertAll(values, Complex.Abs), [.. values.Select(z => sign * z.Phase)], warnings);
        }

        var amplitudes = Linear(table, roles.First, isDecibels);
        if (roles.Drive is { } drive)
        {
            var units = VoltsPerUnit(roles.First) / VoltsPerUnit(drive) ?? 1;
            amplitudes = [.. amplitudes.Zip(Linear(table, drive, isDecibels), (y, u) => units * y / u)];
        }

        var radians = radiansPerPhaseUnit ?? (roles.Second?.HasWord("rad", "radians") == true ? 1 : Math.PI / 180);
        return new(frequencies, amplitudes, roles.Second?.Values.Select(value => value * radians).ToArray(), warnings);
    }

    /// <summary>Amplitude = 10^(dB / 20). If over a quarter are negative, a heuristic, they are likely dB.</summary>
    private static double[] Linear(Table table, TableColumn column, bool isDecibels) =>
        isDecibels || column.HasWord("db", "dbm", "dbv", "dbu")
            ? Array.ConvertAll(column.Values, value => Math.Pow(10, value / 20))
            : column.Values.Count(value => value < 0) > table.RowCount / 4
            ? throw InputException.In(table.Path, "many amplitudes are negative. If they are in dB, add --decibels.")
            : column.Values;

    private static double HertzPerUnit(TableColumn frequency) =>
        frequency.Words().Contains("mHz") ? 1e-3
        : frequency.HasWord("ghz") ? 1e9
        : frequency.HasWord("mhz") ? 1e6
        : frequency.HasWord("khz") ? 1e3
        : frequency.HasWord("rad", "omega", "ω") && !frequency.HasWord("hz") ? 1 / Math.Tau
        : 1;

    private static double? VoltsPerUnit(TableColumn column) =>
        column.HasWord("mv", "mvpp", "mvrms") ? 1e-3
        : column.HasWord("uv", "µv", "μv") ? 1e-6
        : column.HasWord("v", "vpp", "vrms") ? 1
        : null;
}

/// <summary>Which of an analyzer's or a lock-in's columns hold the response.</summary>
/// <param name="First">The amplitude, or else the real part.</param>
/// <param name="Second">The phase, or else the imaginary part.</param>
/// <param name="Drive">The input amplitude, if the table gives it beside the output amplitude.</param>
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
        var others = table.DataColumns().FindAll(each => each != frequency && !each.IsError());

        // Of a two-port's four parameters, this is the transmission.
        others =
            others.FindAll(each => each.Name.Contains("S21", StringComparison.OrdinalIgnoreCase)) is [_, ..] through
            ? through
            : others;
        var phase = others.Find(IsPhase);
        var (real, imaginary) = (others.Find(IsReal), others.Find(IsImaginary));
        var hasReIm = real is not null && imaginary is not null;
        var amplitudes = others.FindAll(each => !IsPhase(each) && !(hasReIm && (IsReal(each) || IsImaginary(each))));
        var drive = amplitudes.Count > 1 ? amplitudes.Find(IsDrive) : null;
        amplitudes.RemoveAll(each => each == drive);
        if (hasReIm && (phase is null || amplitudes.Count == 0))
        {
            return new(frequency, real!, imaginary);
        }

        // An analyzer lists its source or its reference first, and each phase after its own amplitude.
        var amplitude = amplitudes.Find(IsRatio) ?? amplitudes.FindLast(each => each.Index < phase?.Index)
            ?? amplitudes.Find(IsOutput) ?? amplitudes.FirstOrDefault()
            ?? throw InputException.In(table.Path, "there is no column of amplitudes. Name one with --fields.");
        phase = others.Find(each => IsPhase(each) && each.Index > amplitude.Index) ?? phase
            ?? (amplitudes is [var one, var last] && one == amplitude && last.IsUnnamed ? last : null);
        return new(frequency, amplitude, phase, IsRatio(amplitude) || amplitude.HasWord("db") ? null : drive);
    }

    public string[] ChoiceWarnings(Table table) => table.ChoiceWarnings(
        ("frequency", Frequency),
        (IsCartesian ? "real part" : "amplitude", First),
        (IsCartesian ? "imaginary part" : "phase", Second),
        ("drive", Drive));

    private static TableColumn FrequencyIn(Table table)
    {
        var columns = table.Columns;
        var named = columns.FirstOrDefault(each => each.HasWord(
            "f", "freq", "frequency", "frequenz", "fréquence", "omega", "ω", "hz", "khz", "mhz", "ghz"));
        return columns.Count < 2 || (named is null && (columns.Count > 3 || columns[0].HasWord("t", "time", "drive")))
            ? throw InputException.In(
                table.Path,
                "this is no table of frequency, amplitude and phase. Name those columns with --fields, or for a "
                + "record in time, add --drive NAME.")
            : named ?? columns[0];
    }

    private static bool IsPhase(TableColumn column) => !IsReal(column)
        && (column.HasWord("phase", "phi", "theta", "θ", "φ", "angle", "deg", "degrees", "rad", "radians")
            || column.Name.Contains('°') || column.Unit == "°");

    private static bool IsReal(TableColumn column) => column.HasWord("re", "real", "x");

    private static bool IsImaginary(TableColumn column) => column.HasWord("im", "imag", "imaginary", "y");

    private static bool IsRatio(TableColumn column) => column.HasWord("gain", "ratio");

    // Neither "Lock-in" nor "Amplitude in V" is one.
    private static bool IsDrive(TableColumn column) => column.HasWord("vin", "uin", "in", "input", "drive")
        && !IsOutput(column) && !column.Name.Contains(" in ", StringComparison.Ordinal);

    private static bool IsOutput(TableColumn column) => column.HasWord("vout", "uout", "out", "output", "lock");
}
