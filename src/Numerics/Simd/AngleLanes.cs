using System.Numerics;

namespace PolActors.Numerics.Simd;

/// <summary>Trigonometry on vectors of doubles.</summary>
internal static class AngleLanes
{
    private const double TanPiOver16 = 0.198912367379658;
    private const double TanPiOver8 = 0.41421356237309503;
    private const double Tan3PiOver16 = 0.6681786379192989;

    /// <summary>Reduces the angle in degrees, where that is exact: a spinning plate's grows for days.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static (Vector<double> Sin, Vector<double> Cos) SinCosDeg(Vector<double> angleDeg) =>
        Vector.SinCos((angleDeg - 360 * Vector.Round(angleDeg * (1.0 / 360))) * (Math.PI / 180));

    /// <summary>The angle of finite (x, y) in radians, to 10⁻¹⁵; 0 at the origin. .NET has no vector form.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<double> Atan2(Vector<double> y, Vector<double> x)
    {
        var (absY, absX) = (Vector.Abs(y), Vector.Abs(x));
        var small = Vector.MinNative(absY, absX);
        var large = Vector.MaxNative(Vector.MaxNative(absY, absX), Vector.Create(1e-300));

        // Measure from the nearest of 0, π/8 and π/4, so that the series is short.
        var pastFirst = Vector.GreaterThan<double>(small, large * TanPiOver16);
        var pastSecond = Vector.GreaterThan<double>(small, large * Tan3PiOver16);
        var tangent = Vector.ConditionalSelect(pastSecond, Vector<double>.One, pastFirst & Vector.Create(TanPiOver8));
        var step = Vector.Create(Math.PI / 8);
        var angle = (pastFirst & step) + (pastSecond & step)
            + SmallAtan((small - tangent * large) / (large + tangent * small));

        angle = Vector.ConditionalSelect(Vector.GreaterThan(absY, absX), Vector.Create(Math.PI / 2) - angle, angle);
        angle = Vector.ConditionalSelect(
            Vector.LessThan(x, Vector<double>.Zero), Vector.Create(Math.PI) - angle, angle);
        return Vector.CopySign(angle, y);
    }

    /// <summary>t − t³/3 + t⁵/5 − …, whose eleventh term is under 10⁻¹⁶ for |t| ≤ tan(π/16).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<double> SmallAtan(Vector<double> t)
    {
        var t2 = t * t;
        var t4 = t2 * t2;
        var added = Horner(Horner(Horner(Horner(Vector.Create(1.0 / 17), t4, 1.0 / 13), t4, 1.0 / 9), t4, 0.2), t4, 1);
        var taken = Horner(Horner(Horner(Vector.Create(1.0 / 19), t4, 1.0 / 15), t4, 1.0 / 11), t4, 1.0 / 7);
        return t * (added - t2 * Horner(taken, t4, 1.0 / 3));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<double> Horner(Vector<double> sum, Vector<double> x, double coefficient) =>
        Vector.MultiplyAddEstimate(sum, x, Vector.Create(coefficient));
}
