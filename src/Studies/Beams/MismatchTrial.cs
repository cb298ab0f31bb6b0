using MathNet.Numerics;
using PolActors.Mapping.Sky;
using PolActors.Mapping.Streams;
using PolActors.Readout.Optics;
using PolActors.Studies.Running;
using static System.FormattableString;

namespace PolActors.Studies.Beams;

/// <summary>
/// Observes unpolarized waves that run north with pairs whose beams differ. A Gaussian beam multiplies a wave by
/// exp(−ℓ² σ² / 2), with σ taken along the wave, and each leak follows from that.
/// </summary>
internal sealed class MismatchTrial(BeamSurvey survey)
{
    private const double FwhmArcmin = 60, Widening = 0.02, ShiftArcmin = 2, Ellipticity = 0.03;

    /// <summary>Chosen by trial: several times the error found, and far below a wrong factor of 2 or of γ.</summary>
    private const double MaxRelativeError = 0.05;

    /// <summary>A convention: one order of magnitude.</summary>
    private const double MinRejection = 10;

    private static readonly double[] Multipoles = [60, 110, 160, 210];
    private static readonly Beam Round = new(FwhmArcmin);
    private static readonly double Variance = Math.Pow(double.DegreesToRadians(FwhmArcmin / 60), 2) / (8 * Math.Log(2));

    private readonly SkyMap _sky = SkyMap.FromFormula(survey.Nside, Sky);

    public async Task<(Claim[] Claims, Html Section)> RunAsync()
    {
        Beam[] elliptical =
        [
            .. BeamSurvey.Channels.Select(channel =>
                Round with { Ellipticity = Ellipticity, AngleDeg = channel.AngleDeg, Channels = [channel.Name] }),
        ];
        Leak[] leaks =
        [
            new("Width", "Beams 2% apart in width leak tanh(ℓ² Δσ² / 4) of I into a pair's difference.", WidthLeak(),
                ell => Math.Tanh(ell * ell * Variance * (Math.Pow(1 + Widening, 2) - 1) / 4)),
            new("Pointing", "Beams d = 2′ apart leak ℓ d / 2 of I into a pair's difference.", ShiftLeak(),
                ell => ell * double.DegreesToRadians(ShiftArcmin / 60) / 2),
            new("Ellipticity", "Beams 3% elliptical along their bolometers' axes leak ℓ² Δσ² / 4γ of I into "
                + "the map of Q, however the sky turns.",
                await MappedLeakAsync(elliptical, hasPlate: false), EllipseLeak),
        ];
        var behindPlate = await MappedLeakAsync(elliptical, hasPlate: true);
        var rejection = leaks[^1].Measured.Sum(Math.Abs) / behindPlate.Sum(Math.Abs);
        var plate = new Claim(
            "A spinning half-wave plate takes that leak out of the map.",
            Invariant($"It falls {rejection:F0} times (at least {MinRejection})."),
            rejection > MinRejection)
        {
            IsOurs = true,
            Values = [("plate_rejection", rejection)],
        };
        return ([.. leaks.Select(ToClaim), plate], Draw(leaks, behindPlate));
    }

    // Called for every ray of every sample, so it allocates nothing.
    private static SkyPixel Sky(SkyPosition position)
    {
        var sum = 0.0;
        foreach (var ell in Multipoles)
        {
            sum += Math.Cos(ell * double.DegreesToRadians(position.DecDeg));
        }

        return new SkyPixel((float)(BeamSurvey.WaveK * sum), 0, 0);
    }

    private static double[] Waves(double decDeg, Func<double, double> wave) =>
        Array.ConvertAll(Multipoles, ell => wave(ell * double.DegreesToRadians(decDeg)));

    // 2 I₁(z) / (γ I₀(z)): the cos 2ψ term of exp(−z cos 2ψ) over its mean, with z = ℓ² Δσ² / 4.
    private static double EllipseLeak(double ell)
    {
        var axisRatio = (1 + Ellipticity) / (1 - Ellipticity);
        var z = ell * ell * Variance * (axisRatio - (1 / axisRatio)) / 4;
        return 2 * SpecialFunctions.BesselI1(z) / SpecialFunctions.BesselI0(z)
            / BeamSurvey.Channels[0].PolarizationEfficiency;
    }

    private static Claim ToClaim(Leak leak)
    {
        var worst = Multipoles.Zip(leak.Measured, (ell, found) => (found / leak.Expected(ell)) - 1).MaximumAbsolute();
        var measured = Invariant($"{100 * leak.Measured[^1]:F2}% at ℓ = {Multipoles[^1]}; every wave is within ")
            + Invariant($"{100 * worst:F1}% of the formula (limit {100 * MaxRelativeError}%).");
        return new Claim(leak.Statement, measured, worst < MaxRelativeError)
        {
            IsOurs = true,
            Values = [("leak_at_greatest_multipole", leak.Measured[^1]), ("worst_relative_error", worst)],
        };
    }

    private static Html Draw(Leak[] leaks, double[] behindPlate)
    {
        double[] ells = [.. Enumerable.Range(4, 20).Select(step => 10.0 * step)];
        Curve[] curves =
        [
            .. leaks.Select(leak => new Curve("Formulas", ells, [.. ells.Select(leak.Expected)]) { IsGuide = true }),
            .. leaks.Select(leak => new Curve(leak.Name, Multipoles, leak.Measured) { IsDots = true }),
            new("Ellipticity, with a plate", Multipoles, [.. behindPlate.Select(Math.Abs)]) { IsDots = true },
        ];
        return Page.Section(
            "Leakage from I",
            Invariant($"Beams of {FwhmArcmin}′. For another width, scale ℓ and d to match."),
            LinePlot.Draw("False polarization over I", new("ℓ"), new("Leak", IsLogarithmic: true), curves));
    }

    private double[] WidthLeak() =>
        StreamLeak(new Beam(FwhmArcmin * (1 + Widening)), (decDeg, _) => Waves(decDeg, Math.Cos));

    // The shift is along the focal plane's x axis, so cos PA of it is northward.
    private double[] ShiftLeak() => StreamLeak(
        Round with { ShiftArcmin = (ShiftArcmin, 0) },
        (decDeg, angleDeg) => Waves(decDeg, phase => Math.Sin(phase) * double.CosPi(angleDeg / 180)));

    private double[] StreamLeak(Beam second, Func<double, double, double[]> templates)
    {
        var channels = BeamSurvey.Channels;
        var run = survey.Observe(
            _sky, [Round with { Channels = [channels[0].Name] }, second with { Channels = [channels[1].Name] }]);
        double[] Read(Action<double[]> fill)
        {
            var values = new double[run.SampleCount];
            fill(values);
            return values;
        }

        var (a, b) = (Read(values => run.ReadVolts(0, 0, values)), Read(values => run.ReadVolts(1, 0, values)));
        var decDeg = Read(values => run.ReadAngles(PointingAngle.Declination, 0, values));
        var angleDeg = Read(values => run.ReadAngles(PointingAngle.FocalPlane, 0, values));
        var sum = BeamSurvey.Amplitudes(decDeg.Select((dec, i) => (a[i] + b[i], Waves(dec, Math.Cos))));
        var difference = BeamSurvey.Amplitudes(decDeg.Select((dec, i) => (a[i] - b[i], templates(dec, angleDeg[i]))));
        return [.. difference.Zip(sum, (leak, whole) => leak / whole)];
    }

    // A beam that is long toward the north sees less of the wave, so Q is opposite to I.
    private async Task<double[]> MappedLeakAsync(Beam[] beams, bool hasPlate)
    {
        var map = await survey.MapAsync(survey.Observe(_sky, beams, hasPlate));
        double[] Fit(double[] values) =>
            BeamSurvey.Amplitudes(map, values, position => Waves(position.DecDeg, Math.Cos));
        return [.. Fit(map.Q).Zip(Fit(map.I), (q, i) => -q / i)];
    }

    private sealed record Leak(string Name, string Statement, double[] Measured, Func<double, double> Expected);
}
