using System.Text.RegularExpressions;

namespace PolActors.Storage.Fits;

/// <summary>The unit of a sky map's values.</summary>
internal sealed partial record SkyUnit(string Symbol, double Kelvin)
{
    public static SkyUnit K { get; } = new("K", 1);

    public static SkyUnit MilliK { get; } = new("mK", 1e-3);

    public static SkyUnit MicroK { get; } = new("uK", 1e-6);

    public static IReadOnlyList<SkyUnit> All { get; } = [K, MilliK, MicroK];

    /// <summary>Reads "K_CMB", "mK, thermodynamic", "muK" and the like. Null for all else, such as "K^2".</summary>
    public static SkyUnit? Parse(string? text) => Pattern().Match(text ?? "") switch
    {
        { Success: false } => null,
        var match when match.Groups["micro"].Success => MicroK,
        var match => match.Groups["milli"].Success ? MilliK : K,
    };

    [GeneratedRegex(
        @"^((?<micro>u|\\?mu|micro|Â?µ|μ)|(?<milli>m|milli))?[ _-]?(K|Kelvins?)"
        + @"[ ,_({\[-]*(CMB|T_?CMB|RJ|thermo[a-z.]*|antenna|ant)?( temp[a-z.]*)?[)}\]]?$",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Pattern();
}
