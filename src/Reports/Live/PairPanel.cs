using PolActors.Reports.Pages;

namespace PolActors.Reports.Live;

/// <summary>Half the sum of two signals (a PSB's intensity), and half their difference (polarization).</summary>
internal static class PairPanel
{
    public static Html Of(Signal[] halves, TimeWindow window, EnvelopeCache cache) =>
        Html.Of($"<div>{TracePanel.Of(halves, window, cache)}</div>{SpectrumPanel.Of(halves, window.Span)}");
}
