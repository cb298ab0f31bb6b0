using PolActors.Numerics;
using PolActors.Readout.Filters;
using PolActors.Readout.Instruments;
using PolActors.Readout.Noise;

namespace PolActors.Benchmarks.Recovery;

/// <summary>One pair at 60 Hz, with every parameter drawn from a seed.</summary>
internal static class RandomBoard
{
    public static Instrument Draw(long seed)
    {
        var random = new SeededRandom(seed);
        double Between(double min, double max) => min + ((max - min) * random.NextDouble());
        Crosstalk Leak(string from, string into, double decibels) =>
            new(from, ((2 * random.Next(2)) - 1) * Math.Pow(10, decibels / 20)) { Channels = [into] };

        PsbChannel Bolometer(string name, double angleDeg)
        {
            var (adc, slowS) = (new Adc(24), Between(0.03, 0.12));
            return new PsbChannel(name)
            {
                Pair = "P",
                AngleDeg = angleDeg,
                Leakage = Between(0.02, 0.1),
                Adc = adc,
                VoltsPerCount = adc.VoltsPerCountFor(rangeV: 10),
                VoltsPerK = Between(30, 60),
                Transfer = new TransferFunction
                {
                    BolometerPoles = random.Next(4) == 0 ? [new(slowS), new(slowS * Between(0.2, 0.4))] : [new(slowS)],
                    Coupling = new AcCoupling(Between(0.004, 0.02)),
                    AntiAlias = new ButterworthLowPass(4, Between(16, 22)),
                },
                Noise = new ChannelNoise(
                    new NoiseModel(Between(1.5e-4, 3e-4), KneeHz: Between(0.05, 0.2), Slope: Between(1, 2)),
                    new NoiseModel(2e-4, KneeHz: 0.025, Slope: 1)),
            };
        }

        var firstDeg = Between(0, 180);
        return new Instrument(60, [Bolometer("A", firstDeg), Bolometer("B", firstDeg + Between(88, 92))])
        {
            Emulator = new EmulatorSettings { Effects = [Leak("A", "B", -80), Leak("B", "A", Between(-80, -50))] },
        };
    }
}
