using System.Text.RegularExpressions;

namespace PolActors.Storage.Tables.Layout;

/// <summary>Headers whose last rows are not the names and the units.</summary>
internal static partial class VendorHeaders
{
    [GeneratedRegex(
        @"\A\s*#\s*(?<unit>[kMG]?Hz)\s+S\s+(?<form>DB|MA|RI)\b",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex TouchstoneOptions { get; }

    /// <summary>Null if the header is of no such kind.</summary>
    public static HeaderRows? Find(List<HeadRow> above, char separator, int width)
    {
        HeadRow? FindRow(params string[] keys) => above.Find(row => keys.Contains(row[0]));
        HeadRow MakeRow(IEnumerable<string> cells) => new(above[^1].LineNumber, "", separator, [.. cells]);

        // Yokogawa gives each setting a row, with its name in a margin.
        if (FindRow("TraceName") is { } traces)
        {
            return new(MakeRow(traces.Cells.Skip(1).Prepend("")), FindRow("VUnit"));
        }

        // GW Instek gives each channel two columns of settings, and then its samples, with or without their times.
        if (FindRow("Waveform Data") is not null && FindRow("Source") is { } sources)
        {
            var hasTimes = width >= sources.Width;
            return new(MakeRow(sources.Cells.Select((cell, at) =>
                at % 2 == 0 ? (hasTimes ? "Time" : sources[at + 1]) : (hasTimes ? cell : ""))), null);
        }

        // Campbell's loggers put a row of processing below the units.
        if (above is [var top, var names, var units, _] && top[0] == "TOA5")
        {
            return new(names, MakeRow(units.Cells.Select((cell, at) => at == 0 ? "" : cell)));
        }

        var options = above.Select(row => TouchstoneOptions.Match(row.Line)).FirstOrDefault(match => match.Success);
        return options is null || width is not (3 or 9) ? null : new(MakeRow(TouchstoneNames(options, width)), null);
    }

    private static IEnumerable<string> TouchstoneNames(Match options, int width)
    {
        string[] parameters = ["S11", "S21", "S12", "S22"];
        string[] parts = options.Groups["form"].Value.ToUpperInvariant() switch
        {
            "DB" => ["magnitude (dB)", "phase (deg)"],
            "MA" => ["magnitude", "phase (deg)"],
            _ => ["real", "imaginary"],
        };

        // The format ignores case, and its m is mega.
        var unit = options.Groups["unit"].Value[..^2].ToUpperInvariant().Replace('K', 'k');
        return parameters.SelectMany(_ => parts, (parameter, part) => $"{parameter} {part}")
            .Prepend($"frequency ({unit}Hz)").Take(width);
    }
}
