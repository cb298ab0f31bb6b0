using System.Globalization;
using Microsoft.AspNetCore.Http;
using PolActors.Reports.Live;
using PolActors.Reports.Plots;

namespace PolActors.Web;

/// <summary>What a viewer has chosen to look at.</summary>
/// <param name="Channels">Indices into the run's list of signals.</param>
/// <param name="EndSeconds">Null to follow the end of the run.</param>
internal sealed record PanelQuery(int[] Channels, double SpanSeconds, double? EndSeconds, int? Nside)
{
    private const int MinSamples = 32;
    private const int MinNside = 16, MaxNside = 256;

    /// <exception cref="BadHttpRequestException">A parameter is malformed or out of range.</exception>
    public static PanelQuery Parse(IQueryCollection query)
    {
        double? Optional(string name) => query.ContainsKey(name) ? Number(query[name].ToString()) : null;

        var channels = query["channels"].ToString().Split(',', StringSplitOptions.RemoveEmptyEntries);
        var nside = (int?)Optional("nside");
        var isOffered = nside is >= MinNside and <= MaxNside && int.IsPow2(nside.Value);
        return channels.Length <= LinePlot.ColorCount && (nside is null || isOffered)
            ? new([.. channels.Select(each => (int)Number(each))], Optional("span") ?? 60, Optional("end"), nside)
            : throw new BadHttpRequestException("Ask for at most 8 channels, and an nside of 16, 32, 64, 128 or 256.");
    }

    /// <summary>The chosen span, shifted and clipped to lie within the run.</summary>
    public RunSpan Within(long samples, double rateHz)
    {
        var length = (long)Math.Min(Math.Max(SpanSeconds * rateHz, MinSamples), samples);
        var end = Math.Max(length, EndIn(samples, rateHz));
        return new((end - length) / rateHz, end / rateHz);
    }

    public long EndIn(long samples, double rateHz) =>
        (long)Math.Min(Math.Round(EndSeconds * rateHz ?? samples), samples);

    private static double Number(string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var value) && value >= 0
            ? value
            : throw new BadHttpRequestException("Channels, span, end and nside are numbers, and not negative.");
}
