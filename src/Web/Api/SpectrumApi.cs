using PolActors.Readout.Instruments;
using PolActors.Readout.Live;
using PolActors.Reports.Live;
using PolActors.Storage.Runs;
using PolActors.Web.Runs;

namespace PolActors.Web.Api;

/// <summary>
/// <c>/api/spectra</c>: the channels' running spectra and models as the actors have them, or else the spectra of a
/// span. Each is as recorded, and comes with the response that turns it into kelvins.
/// </summary>
internal static class SpectrumApi
{
    /// <summary>The map-maker's cap on deconvolution. Beyond it, a spectrum in kelvins is not given.</summary>
    private const double MinResponse = 1 / 200.0;

    public static object Spectra(ServedRun run, RunSignals signals, ServedRun? reference, PlotQuery query)
    {
        var sources = Array.ConvertAll(query.Signals, signals.Find);
        var earlier = reference?.Snapshot();
        return new
        {
            Spectra = query.IsPair
                ? signals.PairAmong(sources).Select(half => OfSpan(half, null, query.SpanOrAll))
                : sources.Select(source => query.Span is null && Running(run, source) is { } running
                    ? running
                    : OfSpan(signals.AsRecorded(source), source.Channel, query.SpanOrAll)),
            References = (reference?.Signals?.All ?? []).Where(source => query.Signals.Contains(source.Name))
                .Select(source => Running(reference!, source)).OfType<object>(),
            IsReferenceCatchingUp = earlier?.IsCatchingUp ?? false,
        };
    }

    /// <summary>Null for a field, which has no actor.</summary>
    private static object? Running(ServedRun run, RunSignal source)
    {
        if (source.Channel is not { } channel)
        {
            return null;
        }

        var health = run.Live!.Status.Channels.FirstOrDefault(each => each.Name == source.Name);
        var noise = health?.Noise ?? LiveNoise.None;
        return new
        {
            source.Name,
            source.Unit,
            Measured = Curve(noise.FrequencyHz, noise.Psd, channel),
            Model = Curve(noise.ModelFrequencyHz, noise.ModelPsd, channel),
            NetKPerRthz = noise.NetKPerRootHz?.Value,
            WhitePerRthz = noise.WhitePerRootHz?.Value,
            KneeHz = noise.KneeHz?.Value,
            noise.Problem,
        };
    }

    private static object OfSpan(Signal signal, PsbChannel? channel, RunSpan span)
    {
        var (frequencyHz, psd, isOfExcerpts) = SpanSpectrum.Of(signal, span);
        return new { signal.Name, signal.Unit, Measured = Curve(frequencyHz, psd, channel), isOfExcerpts };
    }

    private static object Curve(double[] frequencyHz, double[] psd, PsbChannel? channel) => new
    {
        frequencyHz,
        psd,
        VoltsPerK = channel is not { HasGain: true } ? null : Array.ConvertAll(frequencyHz, hz =>
            channel.Transfer.ResponseAt(hz).Magnitude is >= MinResponse and var response
                ? response * Math.Abs(channel.VoltsPerK)
                : double.NaN),
    };
}
