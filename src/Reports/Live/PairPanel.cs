using PolActors.Reports.Pages;

namespace PolActors.Reports.Live;

/// <summary>Half the sum of two signals (a PSB's intensity), and half their difference (polarization).</summary>
internal static class PairPanel
{
    public static Html Of(Signal first, Signal second, TimeWindow interval)
    {
        Signal[] halves =
        [
            first.Halved($"({first.Name} + {second.Name}) / 2", 1, second),
            first.Halved($"({first.Name} − {second.Name}) / 2", -1, second),
        ];
        return Html.Of($"<div>{TracePanel.Of(halves, interval)}</div>{SpectrumPanel.Of(halves, interval)}");
    }
}
