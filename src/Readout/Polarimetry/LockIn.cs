using System.Numerics;
using PolActors.Numerics.LinearAlgebra;

namespace PolActors.Readout.Polarimetry;

/// <summary>Reads a chopped source, which an AC-coupled channel needs in order to see a level at all.</summary>
internal static class LockIn
{
    private const int MinSamples = 16;

    /// <summary>The sine in a stream, beside a straight line. NaN if under half of the samples are good.</summary>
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

    /// <summary>Each response along their common phase. Unlike a magnitude, noise does not bias it at a null.</summary>
    public static double[] InPhase(Complex[] responses)
    {
        var phase = responses.Where(Complex.IsFinite).Aggregate(Complex.Zero, Complex.Add).Phase;
        return Array.ConvertAll(responses, response => (response * Complex.FromPolarCoordinates(1, -phase)).Real);
    }
}
