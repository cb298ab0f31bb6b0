using PolActors.Readout.Filters;
using PolActors.Readout.Noise;
using PolActors.Storage.Instruments;

namespace PolActors.Emulator.BuiltIn;

/// <summary>The instruments that need no file.</summary>
internal static class BuiltInInstruments
{
    /// <summary>How long <see cref="Demo"/> takes to cover its field from all sides.</summary>
    public const double DemoSeconds = 3600;

    /// <summary>The shipped board that firmware is wired to unless another is named.</summary>
    public const string Uno = "uno";

    /// <summary>
    /// Four pairs at 60 Hz. Leakage, coupling, scan and flagged fraction follow what Jones et al. give for B03; the
    /// gains, time constants and noise levels are only plausible.
    /// </summary>
    public static Instrument B03Like { get; } = new(
        SampleRateHz: 60,
        [
            Bolometer("W", 1, angleDeg: 0.4, leakage: 0.048, new(0.05, -0.75), voltsPerK: 42, timeConstantS: 0.071),
            Bolometer("W", 2, angleDeg: 91.1, leakage: 0.055, new(0.05, -0.75), voltsPerK: 47, timeConstantS: 0.052),
            Bolometer("X", 1, angleDeg: 44.2, leakage: 0.061, new(0.15, -0.25), voltsPerK: 38, timeConstantS: 0.064),
            Bolometer("X", 2, angleDeg: 135.6, leakage: 0.043, new(0.15, -0.25), voltsPerK: 51, timeConstantS: 0.083),
            Bolometer("Y", 1, angleDeg: 23.1, leakage: 0.052, new(-0.05, 0.25), voltsPerK: 45, timeConstantS: 0.058),
            Bolometer("Y", 2, angleDeg: 111.8, leakage: 0.039, new(-0.05, 0.25), voltsPerK: 40, timeConstantS: 0.077),
            Bolometer("Z", 1, angleDeg: 66.9, leakage: 0.057, new(-0.15, 0.75), voltsPerK: 49, timeConstantS: 0.049),
            Bolometer("Z", 2, angleDeg: 158.3, leakage: 0.046, new(-0.15, 0.75), voltsPerK: 44, timeConstantS: 0.068),
        ])
    {
        Pointing = new PointingFields("RA", "DEC", "PA", HalfWavePlate: null),
        Emulator = new EmulatorSettings
        {
            Noise = new ChannelNoise(Amplifier: new NoiseModel(2e-4, KneeHz: 0.025, Slope: 1)),
            FlaggedFraction = 0.07,
        },
    };

    /// <summary>The same focal plane, quieter and with a plate, with a day's sky rotation in an hour.</summary>
    public static Instrument Demo { get; } = B03Like with
    {
        Pointing = new PointingFields("RA", "DEC", "PA", "HWP"),
        Emulator = B03Like.Emulator with
        {
            Noise = new ChannelNoise(
                new NoiseModel(1e-5, KneeHz: 0.05, Slope: 1.5), new NoiseModel(1e-5, KneeHz: 0.025, Slope: 1)),
            Plate = new PlateMotion(SpinHz: 0.37),
            Scan = new ScanSettings
            {
                LatitudeDeg = -70,
                ThrowDeg = 44,
                PeriodS = 18,
                ElevationRangeDeg = 28,
                ElevationSteps = 43,
                DayS = DemoSeconds,
            },
        },
    };

    /// <param name="pathOrName">A file, or the name of a shipped board.</param>
    public static Instrument Read(string pathOrName) =>
        InstrumentFile.Parse(ShippedFiles.Boards.Read(pathOrName), pathOrName, InstrumentUse.Emulating);

    private static PsbChannel Bolometer(
        string pair,
        int number,
        double angleDeg,
        double leakage,
        FocalPlaneOffset offset,
        double voltsPerK,
        double timeConstantS)
    {
        var adc = new Adc(24);
        return new PsbChannel($"B145{pair}{number}")
        {
            Pair = pair,
            AngleDeg = angleDeg,
            Leakage = leakage,
            Offset = offset,
            VoltsPerK = voltsPerK,
            Adc = adc,
            VoltsPerCount = adc.VoltsPerCountFor(rangeV: 10),
            Transfer = new TransferFunction
            {
                BolometerPoles = [new ThermalPole(timeConstantS)],
                Coupling = new AcCoupling(0.006),
                AntiAlias = new ButterworthLowPass(4, 20),
            },
        };
    }
}
