using System.Numerics;
using PolActors.Numerics.LinearAlgebra;

namespace PolActors.Readout.Polarimetry;

/// <summary>Demodulates a chopped source, since an AC-coupled channel cannot measure a steady one.</summary>
internal static class LockIn
{
    private const int MinSamples = 16; // A convention: four for each parameter.

    /// <summary>Fits Re(A e^(2πi f t)) + a + b t, and returns A. NaN if under half of the samples are good.</summary>
    public static Complex Amplitude(double[] stream, double cyclesPerSample)
    {
        int[] good = [.. Enumerable.Range(0, stream.Length).Where(t => double.IsFinite(stream[t]))];
        if (good.Length < Math.Max(MinSamples, stream.Length / 2))
        {
            return Complex.NaN;
        }

        double[] Column(Func<int, double> at) => [.. good.Select(at)];
        var terms = new NormalEquations(
        [
            Column(t => double.CosPi(2 * cyclesPerSample * t)), Column(t => -double.SinPi(2 * cyclesPerSample * t)),
            Column(_ => 1), Column(t => t - (stream.Length / 2.0)),
        ]).Solve(Column(t => stream[t]));
        return new(terms[0], terms[1]);
    }

    /// <summary>Projects the responses on their common phase. Unlike a magnitude, this is unbiased at a null.</summary>
    public static double[] InPhase(Complex[] responses)
    {
        var phase = responses.Where(Complex.IsFinite).Aggregate(Complex.Zero, Complex.Add).Phase;
        return Array.ConvertAll(responses, response => (response * Complex.FromPolarCoordinates(1, -phase)).Real);
    }
}
