using System.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace PolActors.Readout.Photons;

/// <summary>A linear network at one frequency, with a detector on each output.</summary>
/// <param name="Scattering">The amplitude Sᵢₖ at output i from input k.</param>
/// <param name="Kelvin">The temperature of its losses; −0 for an ideal amplifier.</param>
internal sealed record PhotonNetwork(Matrix<Complex> Scattering, double Kelvin = 0)
{
    /// <summary>
    /// A PSB pair, S = [[γ, δ], [δ′, γ′]], from each bolometer's efficiency γ² + δ² and leakage δ² / γ².
    /// </summary>
    public static PhotonNetwork Pair(
        (double Efficiency, double Leakage) first, (double Efficiency, double Leakage) second, double kelvin = 0)
    {
        static (double Co, double Cross) Amplitudes((double Efficiency, double Leakage) of) =>
            (Math.Sqrt(of.Efficiency / (1 + of.Leakage)), Math.Sqrt(of.Efficiency * of.Leakage / (1 + of.Leakage)));

        var (x, y) = (Amplitudes(first), Amplitudes(second));
        return new(Matrix<Complex>.Build.DenseOfRowArrays([x.Co, x.Cross], [y.Cross, y.Co]), kelvin);
    }

    /// <summary>
    /// Bᵢⱼ = hν [Σₖ Sᵢₖ Sⱼₖ* nₖ + (1 − S S†)ᵢⱼ n(T)], in W/Hz: Jones et al. eqs. A.4 and A.5, without their zero-point
    /// ½, with which a cold loss would add noise.
    /// </summary>
    public Complex Coupling(int i, int j, double frequencyHz, ReadOnlySpan<double> occupations)
    {
        var own = Blackbody.Occupation(frequencyHz, Kelvin);
        Complex sum = i == j ? own : 0;
        for (var k = 0; k < occupations.Length; k++)
        {
            sum += Scattering[i, k] * Complex.Conjugate(Scattering[j, k]) * (occupations[k] - own);
        }

        return Blackbody.PlanckJS * frequencyHz * sum;
    }

    /// <summary>
    /// Bᵢⱼ (Bⱼᵢ + hν δᵢⱼ): the integrand of eq. A.3, which omits the hν. Its integral over the band is τ σ²ᵢⱼ for
    /// powers averaged over a time τ, or half of their one-sided cross spectrum.
    /// </summary>
    public double Covariance(int i, int j, double frequencyHz, ReadOnlySpan<double> occupations)
    {
        var coupling = Coupling(i, j, frequencyHz, occupations);
        return (coupling * (Complex.Conjugate(coupling) + (i == j ? Blackbody.PlanckJS * frequencyHz : 0))).Real;
    }
}
