using PolActors.Reports.Pages;

namespace PolActors.Reports.Live;

/// <summary>Half the sum of two signals (a PSB's intensity), and half their difference (polarization).</summary>
internal static class PairPanel
{
    public static Html Of(Signal first, Signal second, TimeWindow window)
    {
        Signal[] halves =
        [
            first.HalfSum($"({first.Name} + {second.Name}) / 2", 1, second),
            first.HalfSum($"({first.Name} − {second.Name}) / 2", -1, second),
        ];
        return Html.Of($"<div>{TracePanel.Of(halves, window)}</div>{SpectrumPanel.Of(halves, window)}");
    }
}
