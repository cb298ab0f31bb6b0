using System.Numerics;
using PolActors.Mapping.Results;
using PolActors.Readout;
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
        var hertz = HertzPerUnit(roles.Frequency);
        var frequencies = Array.ConvertAll(roles.Frequency.Values, value => value * hertz);
        var warnings = fields is null ? roles.Choice(table) : [];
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

        var radians = radiansPerPhaseUnit ?? (roles.Second?.Says("rad", "radians") == true ? 1 : Math.PI / 180);
        return new(frequencies, amplitudes, roles.Second?.Values.Select(value => value * radians).ToArray(), warnings);
    }

    private static double[] Linear(Table table, TableColumn column, bool isDecibels) =>
        isDecibels || column.Says("db", "dbm", "dbv", "dbu")
            ? Array.ConvertAll(column.Values, value => Math.Pow(10, value / 20))
            : column.Values.Count(value => value < 0) > table.RowCount / 4
            ? throw InputException.In(table.Path, "many amplitudes are negative. If they are in dB, add --decibels.")
            : column.Values;

    private static double HertzPerUnit(TableColumn frequency) =>
        frequency.Words().Contains("mHz") ? 1e-3
        : frequency.Says("ghz") ? 1e9
        : frequency.Says("mhz") ? 1e6
        : frequency.Says("khz") ? 1e3
        : frequency.Says("rad", "omega", "ω") && !frequency.Says("hz") ? 1 / Math.Tau
        : 1;

    private static double? VoltsPerUnit(TableColumn column) =>
        column.Says("mv", "mvpp", "mvrms") ? 1e-3
        : column.Says("uv", "µv", "μv") ? 1e-6
        : column.Says("v", "vpp", "vrms") ? 1
        : null;
}
