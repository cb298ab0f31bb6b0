using System.Numerics;

namespace PolActors.Readout.Optics;

/// <summary>Acts on the field (Ex, Ey). In a product, light meets the rightmost first (Jones et al. eq. 1).</summary>
internal readonly record struct JonesMatrix(Complex Xx, Complex Xy, Complex Yx, Complex Yy)
{
    /// <summary>σ for I, Q, U and V (eq. 6). The last makes V = i ⟨Ex Ey* − Ey Ex*⟩.</summary>
    public static IReadOnlyList<JonesMatrix> Pauli { get; } =
        [new(1, 0, 0, 1), new(1, 0, 0, -1), new(0, 1, 1, 0), new(0, -Complex.ImaginaryOne, Complex.ImaginaryOne, 0)];

    public JonesMatrix Adjoint =>
        new(Complex.Conjugate(Xx), Complex.Conjugate(Yx), Complex.Conjugate(Xy), Complex.Conjugate(Yy));

    public Complex Trace => Xx + Yy;

    public static JonesMatrix operator *(JonesMatrix a, JonesMatrix b) => new(
        (a.Xx * b.Xx) + (a.Xy * b.Yx), (a.Xx * b.Xy) + (a.Xy * b.Yy),
        (a.Yx * b.Xx) + (a.Yy * b.Yx), (a.Yx * b.Xy) + (a.Yy * b.Yy));

    public static JonesMatrix operator *(Complex factor, JonesMatrix a) =>
        new(factor * a.Xx, factor * a.Xy, factor * a.Yx, factor * a.Yy);

    public static JonesMatrix operator +(JonesMatrix a, JonesMatrix b) =>
        new(a.Xx + b.Xx, a.Xy + b.Xy, a.Yx + b.Yx, a.Yy + b.Yy);

    /// <summary>An imperfect polarizer along x: diag(η, δ), with transmission η² and leakage δ² / η² (eq. 2).</summary>
    public static JonesMatrix Polarizer(double transmission, double leakage) =>
        new(Math.Sqrt(transmission), 0, 0, Math.Sqrt(transmission * leakage));

    /// <summary>R J Rᵀ: the same element, rotated from x toward y (eq. 2).</summary>
    public JonesMatrix Rotated(double angleDeg)
    {
        var (sin, cos) = double.SinCosPi(angleDeg / 180);
        var rotation = new JonesMatrix(cos, -sin, sin, cos);
        return rotation * this * rotation.Adjoint;
    }

    /// <summary>Mᵢⱼ = ½ tr(σᵢ J σⱼ J†) (eq. 5).</summary>
    public MuellerMatrix ToMueller()
    {
        var jones = this;
        return new MuellerMatrix((row, column) => (Pauli[row] * jones * Pauli[column] * jones.Adjoint).Trace.Real / 2);
    }
}
