using CsCheck;
using PolActors.Reports.Live;

namespace PolActors.Reports.Tests.Live;

public sealed class PanelTests
{
    private const double RateHz = 60;

    [Fact]
    public void Each_bin_has_the_extremes_of_its_samples_however_the_run_grew_and_was_read() =>
        Gen.Select(Gen.Int[1, 60_000], Gen.Double[0, 1], Gen.Double[0, 1], Gen.Int[1, 300]).Check(each =>
        {
            var (length, cache) = (each.Item1, new EnvelopeCache(samplesPerCall: 20_000, maxTiles: 8));
            var span = new RunSpan(each.Item2 * each.Item3 * length / RateHz, each.Item2 * length / RateHz);
            static double At(long t) => t % 1009 == 5 ? double.NaN : t * 7919 % 10_007;
            cache.Read([Volts(length / 3, At)], span, each.Item4);
            Envelope envelope;
            do
            {
                envelope = cache.Read([Volts(length, At)], span, each.Item4)[0];
            }
            while (envelope.FractionRead < 1);

            var expected = Enumerable.Range((int)envelope.First, length - (int)envelope.First).Select(t => At(t))
                .Chunk((int)envelope.Width).Take(envelope.Bins.Length)
                .Select(bin => new Extremes(
                    bin.Where(double.IsFinite).Append(double.PositiveInfinity).Min(),
                    bin.Where(double.IsFinite).Append(double.NegativeInfinity).Max(),
                    bin.Contains(double.NaN)));
            Assert.Equal(expected, envelope.Bins);
            Assert.InRange(envelope.Bins.Length, 0, each.Item4 + 1);
            Assert.True(envelope.First <= span.FromS * RateHz);
            Assert.True(envelope.First + envelope.Bins.Length * envelope.Width >= span.ToS * RateHz - 1e-6);
        });

    [Fact]
    public void White_noise_is_drawn_at_its_level()
    {
        var random = new Random(1);

        var spectrum = SpanSpectrum.Of(Volts(200_000, _ => 2 + 1e-8 * random.NextDouble()), new(0, 1e9));

        Assert.InRange(spectrum.Psd[^100..].Average() / (1e-16 * 2 / 12 / RateHz), 0.96, 1.04);
    }

    [Fact]
    public void A_month_at_a_megahertz_costs_bounded_reading_and_markup()
    {
        var (read, month) = (0L, new TimeWindow(new(0, 2.6e6), []));
        var signal = Volts(2_600_000_000_000, t => ++read % 7) with { RateHz = 1e6 };

        var markup = TracePanel.Of([signal], month, new()).Markup + SpectrumPanel.Of([signal], month.Span).Markup
            + SonogramPanel.Of(signal, month).Markup;

        Assert.InRange(read, 1, 7_000_000);
        Assert.InRange(markup.Length, 1, 300_000);
        Assert.Contains("Only part of this span has been read", markup, StringComparison.Ordinal);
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
        var signal = Volts(length, t => level + step * (t % 3 - 1));
        var window = new TimeWindow(new(0, length / RateHz), [new(0, "a\0")]);

        var markup =
            PairPanel.Of(signal.HalvesWith(signal), window, new()).Markup + SonogramPanel.Of(signal, window).Markup;

        Assert.Contains("Sonogram of A", markup, StringComparison.Ordinal);
        Assert.DoesNotContain("NaN", markup, StringComparison.Ordinal);
    }

    private static Signal Volts(long length, Func<long, double> at) => new("A", "V", RateHz, length, (first, into) =>
    {
        for (var t = 0; t < into.Length; t++)
        {
            into[t] = at(first + t);
        }
    });
}
