using PolActors.Mapping.QuickLook;
using PolActors.Mapping.Sky;
using PolActors.Mapping.Streams;
using PolActors.Readout.Filters;
using PolActors.Readout.Instruments;

namespace PolActors.Mapping.Tests.QuickLook;

public sealed class QuickMapTests
{
    private const int Nside = 16, Source = 1100, Samples = 18_010, Lag = 6;

    [Theory]
    [InlineData(17.0, true)]
    [InlineData(0.0, false)]
    public void A_source_comes_back_through_drift_lag_leakage_flags_and_a_dead_channel(double turnDeg, bool hasAngles)
    {
        var map = new QuickMap(new Passes(turnDeg));
        while (map.HasBlockIn(Samples))
        {
            map.AddBlock();
        }

        var solved = map.Sums.Solve(Nside);
        var (i, q, u) = solved.Stokes[Array.IndexOf(solved.NestedPixels, Source)];

        // The filter takes the source's fraction of each block, a hundredth.
        Assert.Equal(18_000, map.MappedSamples);
        Assert.Equal(2.97, i, 0.01);
        Assert.Equal(hasAngles ? 0.99 : double.NaN, q, 0.02);
        Assert.Equal(hasAngles ? -1.98 : double.NaN, u, 0.02);
    }

    /// <summary>One sample in a hundred is on a source of I = 3, Q = 1, U = −2.</summary>
    private sealed class Passes(double turnDeg) : ITimeStreams
    {
        public Instrument Instrument { get; } = new(60, [Channel("A", 10), Channel("B", 100), Channel("DEAD", 55)])
        {
            Pointing = new PointingFields("RA", "DEC", "PA", null),
        };

        public long SampleCount => Samples;

        public void ReadAngles(PointingAngle angle, long firstSample, Span<double> degrees)
        {
            for (var (k, t) = (0, (int)firstSample); k < degrees.Length; k++, t++)
            {
                var seen = Healpix.Centre(Nside, t % 100 == 50 ? Source : Source + 1);
                degrees[k] = new[] { seen.RaDeg, seen.DecDeg, AngleDeg(t) }[(int)angle];
            }
        }

        public void ReadVolts(int channel, long firstSample, Span<double> destination)
        {
            for (var k = 0; k < destination.Length; k++)
            {
                var t = (int)firstSample + k - Lag;
                var (sin, cos) = double.SinCosPi((AngleDeg(t) + Instrument.Channels[channel].AngleDeg) / 90);
                var kelvin = t % 100 == 50 ? 3 + 0.6 * (cos - 2 * sin) : 0;
                destination[k] = channel == 2 ? 0.3 : t % 300 == 7 ? double.NaN : 40 * kelvin + 1000 + 0.5 * t;
            }
        }

        private static PsbChannel Channel(string name, double angleDeg) => new(name)
        {
            AngleDeg = angleDeg,
            Leakage = 0.25,
            VoltsPerK = 40,
            Transfer = new TransferFunction { BolometerPoles = [new ThermalPole(Lag / 60.0)] },
        };

        private double AngleDeg(int t) => turnDeg * (t / 100);
    }
}
