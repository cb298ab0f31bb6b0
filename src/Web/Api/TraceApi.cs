using PolActors.Reports.Live;
using PolActors.Web.Runs;

namespace PolActors.Web.Api;

/// <summary>The plots against time: <c>/api/traces</c> and <c>/api/sonogram</c>.</summary>
internal static class TraceApi
{
    public static object Traces(RunSignals run, PlotQuery query)
    {
        var sources = Array.ConvertAll(query.Signals, run.Find);
        var signals = query.IsPair
            ? run.PairAmong(sources)
            : Array.ConvertAll(sources, source => query.InKelvin ? run.InKelvin(source) : run.AsRecorded(source));
        var envelopes = run.Envelopes.Read(signals, query.SpanOrAll, query.MaxBins);
        return new
        {
            FractionRead = envelopes.Min(envelope => envelope.FractionRead),
            Traces = signals.Zip(envelopes, (signal, envelope) => new
            {
                signal.Name,
                signal.Unit,
                FirstS = envelope.CentreOf(0) / signal.RateHz,
                StepS = envelope.Width / signal.RateHz,
                SamplesPerBin = envelope.Width,
                Min = Array.ConvertAll(envelope.Bins, bin => bin.Min),
                Max = Array.ConvertAll(envelope.Bins, bin => bin.Max),
                BinsWithGaps = Enumerable.Range(0, envelope.Bins.Length).Where(bin => envelope.Bins[bin].HasGap),
            }),
        };
    }

    /// <summary>Of the first signal, as recorded.</summary>
    public static object SonogramOf(RunSignals run, PlotQuery query)
    {
        var signal = run.AsRecorded(run.Find(query.Signals[0]));
        var sonogram = Sonogram.Of(signal, query.SpanOrAll);
        var range = sonogram.ColorRange();
        return new
        {
            signal.Name,
            signal.Unit,
            sonogram.Span.FromS,
            sonogram.Span.ToS,
            sonogram.StepHz,
            sonogram.IsOfExcerpts,
            Sonogram.Columns,
            MinDb = range?.Min,
            MaxDb = range?.Max,
            Decibels = Array.ConvertAll(sonogram.Decibels, value => Math.Round(value, 1)),
        };
    }
}
