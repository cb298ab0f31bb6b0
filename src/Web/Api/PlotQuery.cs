using System.Globalization;
using Microsoft.AspNetCore.Http;
using PolActors.Reports.Live;

namespace PolActors.Web.Api;

/// <summary>What a plot asks for: <c>signal=A&amp;signal=B&amp;from=10&amp;to=70&amp;unit=K</c>.</summary>
/// <param name="Span">Null if none is given, which is the whole run or the running spectrum.</param>
/// <param name="IsPair">Half the sum and half the difference, in place of the signals themselves.</param>
internal sealed record PlotQuery(string[] Signals, RunSpan? Span, bool InKelvin, bool IsPair, int MaxBins)
{
    /// <summary>Conventions: eight traces with their overlays, on the widest of screens.</summary>
    private const int MaxSignals = 12, MostBins = 4096, DefaultBins = 1024;

    public RunSpan SpanOrAll => Span ?? new(0, double.PositiveInfinity);

    /// <exception cref="BadHttpRequestException">A parameter is malformed or out of range.</exception>
    public static PlotQuery Parse(IQueryCollection query)
    {
        double? Number(string name) => !query.TryGetValue(name, out var text) ? null
            : double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var value)
                && double.IsFinite(value) ? value
            : throw new BadHttpRequestException($"{name} must be a number.");

        var (from, to, bins) = (Number("from"), Number("to"), Number("bins") ?? DefaultBins);
        var problem = query["signal"].Count is 0 or > MaxSignals ? $"Ask for 1 to {MaxSignals} signals, as signal=NAME."
            : from >= to ? "from must be before to. Both are seconds since the run began."
            : bins is < 1 or > MostBins ? $"bins must be from 1 to {MostBins}."
            : query["unit"].ToString() is not ("" or "V" or "K") ? "unit must be V or K."
            : null;
        return problem is not null ? throw new BadHttpRequestException(problem) : new(
            [.. query["signal"].OfType<string>()],
            (from ?? to) is null ? null : new RunSpan(from ?? 0, to ?? double.PositiveInfinity),
            query["unit"] == "K",
            query.ContainsKey("pair"),
            (int)bins);
    }
}
