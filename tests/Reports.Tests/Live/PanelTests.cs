using CsCheck;
using PolActors.Reports.Live;

namespace PolActors.Reports.Tests.Live;

public sealed class PanelTests
{
    [Fact]
    public void A_spike_anywhere_is_in_the_trace() =>
        Gen.Int[1, 20_000].SelectMany(length => Gen.Int[0, length - 1].Select(at => (length, at))).Check(each =>
        {
            var envelope =
                MinMaxTrace.Of(Volts(t => t == 7 + each.at ? 5 : 0), new TimeWindow(7, 7 + each.length, 60, []));

            Assert.Equal(7 + each.at, envelope.Sample[Array.IndexOf(envelope.Value, 5.0)]);
            Assert.InRange(envelope.Value.Length, 1, 800);
        });

    [Fact]
    public void White_noise_is_drawn_at_its_level()
    {
        var random = new Random(1);

        var curve =
            SpectrumPanel.CurveOf(Volts(_ => 2 + 1e-8 * random.NextDouble()), new TimeWindow(0, 200_000, 60, []));

        Assert.InRange(curve.Y[^100..].Average() / (1e-8 * Math.Sqrt(2 / 12.0 / 60)), 0.98, 1.02);
    }

    [Fact]
    public void A_month_at_a_megahertz_costs_bounded_reading_and_markup()
    {
        var (read, month) = (0L, new TimeWindow(0, 2_600_000_000_000, 1e6, []));
        var signal = Volts(t => ++read % 7);

        var markup = TracePanel.Of([signal], month).Markup + SpectrumPanel.Of([signal], month).Markup
            + SonogramPanel.Of(signal, month).Markup;

        Assert.InRange(read, 1, 6_000_000);
        Assert.InRange(markup.Length, 1, 300_000);
        Assert.Contains("can miss a spike", markup, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData((int)RunState.Growing, 0, "good", "Recording: no frames lost")]
    [InlineData((int)RunState.Growing, 1, "caution", "Recording: 1 frame lost (0.01%)")]
    [InlineData((int)RunState.AtRest, 500, "bad", "Not growing: 500 frames lost (5%)")]
    [InlineData((int)RunState.Silent, 0, "bad", "No frames for 12 s")]
    [InlineData((int)RunState.Stopped, 0, "caution", "No growth for 12 s")]
    public void The_verdict_follows_the_link(int state, long lost, string level, string headline)
    {
        var link = new LinkCounts("COM3", default, lost, 0, 0, 0, 0);

        var markup = HealthPanel.Of(new(0, 10_000, 60, []), link, (RunState)state, TimeSpan.FromSeconds(12), []).Markup;

        Assert.Contains($"verdict {level}", markup, StringComparison.Ordinal);
        Assert.Contains(headline, markup, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(1, 0.3, 0)]
    [InlineData(5, 0, 1)]
    [InlineData(600, 0, 0)]
    [InlineData(600, 3e9, 0)]
    [InlineData(600, 1, 3e-16)]
    [InlineData(600, 0, 1e-200)]
    [InlineData(600, 0, 8e307)]
    [InlineData(600, double.NaN, 0)]
    public void Any_values_can_be_drawn(int length, double level, double step)
    {
        var (signal, interval) =
            (Volts(t => level + step * (t % 3 - 1)), new TimeWindow(0, length, 60, [new(0, "a\0")]));

        var markup = PairPanel.Of(signal, signal, interval).Markup + SonogramPanel.Of(signal, interval).Markup;

        Assert.Contains("Sonogram of A", markup, StringComparison.Ordinal);
        Assert.DoesNotContain("NaN", markup, StringComparison.Ordinal);
    }

    private static Signal Volts(Func<long, double> at) => new("A", "V", (first, destination) =>
    {
        for (var t = 0; t < destination.Length; t++)
        {
            destination[t] = at(first + t);
        }
    });
}
