using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using PolActors.Numerics;
using static System.Runtime.InteropServices.MemoryMarshal;

namespace PolActors.Readout.Noise;

/// <summary>
/// Shapes white noise of unit variance by |G(f)|² = (knee / f)^slope, flat below a floor. G is a cascade of poles at
/// even steps in log f, each with a zero slope / 2 steps above it. It runs as partial fractions, all poles at once.
/// </summary>
internal sealed class PowerLawFilter
{
    // Ripple falls as exp(−π² / ln step); this step leaves 0.3%.
    private const double PoleRatio = 4;
    private const double FastestDecay = 8; // T / τ. A faster pole has decayed to under e⁻⁸ by the next sample.
    private const double FloorHz = 1e-4; // A convention: a period of about three hours.

    // Decays from 10⁻¹⁰ to 8 take 19 poles, and one lies at zero: five vectors, which stay in registers.
    private const int MaxPoles = 20;

    private readonly double[] _poles;
    private readonly double[] _residues;
    private readonly double[] _states;
    private readonly double _gain;

    /// <param name="random">Draws the initial state from the stationary distribution.</param>
    public PowerLawFilter(double kneeHz, double slope, double sampleRateHz, SeededRandom random)
    {
        var slowestDecay = Math.Clamp(Math.Tau * Math.Min(FloorHz, kneeHz / 1000) / sampleRateHz, 1e-10, 1e-4);
        var poleCount = 1 + (int)Math.Log(FastestDecay / slowestDecay, PoleRatio);
        var decays = Enumerable.Range(0, poleCount).Select(k => slowestDecay * Math.Pow(PoleRatio, k)).ToArray();
        var zeroStep = Math.Pow(PoleRatio, slope / 2);
        double[] poles = [.. decays.Select(decay => Math.Exp(-decay)), 0];
        double[] zeros = [.. decays.Select(decay => Math.Exp(-decay * zeroStep)), WarpCancellingZero(slope)];

        var middle = Math.Sqrt(slowestDecay);
        var z = Complex.FromPolarCoordinates(1, middle);
        var response = poles.Zip(zeros, (pole, zero) => ((z - zero) / (z - pole)).Magnitude).Aggregate((a, b) => a * b);
        _gain = Math.Pow(Math.Tau * kneeHz / (middle * sampleRateHz), slope / 2) / response;
        _poles = FillVectors(poles);
        _residues = FillVectors([.. poles.Select(pole => ResidueAt(pole, poles, zeros))]);
        _states = FillVectors(DrawStationaryStates(poles, random));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Apply(Span<double> samples)
    {
        var poles = Cast<double, Vector256<double>>(_poles.AsSpan());
        var residues = Cast<double, Vector256<double>>(_residues.AsSpan());
        var states = Cast<double, Vector256<double>>(_states.AsSpan());
        var (a, b, c, d, e) = (states[0], states[1], states[2], states[3], states[4]);
        foreach (ref var sample in samples)
        {
            var sum = residues[0] * a + residues[1] * b + residues[2] * c + residues[3] * d + residues[4] * e;
            var input = Vector256.Create(sample);
            (a, b, c) = (poles[0] * a + input, poles[1] * b + input, poles[2] * c + input);
            (d, e) = (poles[3] * d + input, poles[4] * e + input);
            var halves = sum.GetLower() + sum.GetUpper();
            sample = _gain * (sample + halves[0] + halves[1]);
        }

        (states[0], states[1], states[2], states[3], states[4]) = (a, b, c, d, e);
    }

    // The cascade gives a power of sin(π f T), not of f. A zero at −b, with 4b / (1 + b)² = slope / 6, cancels the
    // first term of the difference.
    private static double WarpCancellingZero(double slope)
    {
        var root = Math.Sqrt(1 - slope / 6);
        return (root - 1) / (root + 1);
    }

    private static double ResidueAt(double pole, double[] poles, double[] zeros) =>
        poles.Zip(zeros, (other, zero) => (pole - zero) / (other == pole ? 1 : pole - other))
            .Aggregate((a, b) => a * b);

    // The states' covariance is 1 / (1 − pᵢ pⱼ), whose Cholesky factor is the Takenaka-Malmquist basis at the poles.
    private static double[] DrawStationaryStates(double[] poles, SeededRandom random)
    {
        var states = new double[poles.Length];
        var allPass = poles.Select(_ => 1.0).ToArray();
        foreach (var pole in poles)
        {
            var draw = random.NextGaussian() * Math.Sqrt(1 - pole * pole);
            for (var i = 0; i < poles.Length; i++)
            {
                states[i] += draw * allPass[i] / (1 - pole * poles[i]);
                allPass[i] *= (poles[i] - pole) / (1 - pole * poles[i]);
            }
        }

        return states;
    }

    private static double[] FillVectors(double[] values) => [.. values, .. new double[MaxPoles - values.Length]];
}
