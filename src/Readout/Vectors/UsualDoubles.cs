using System.Numerics;
using System.Runtime.CompilerServices;

namespace PolActors.Readout.Vectors;

/// <summary>AVX2, SSE or NEON, as the runtime chooses.</summary>
internal readonly struct UsualDoubles(Vector<double> value) : IDoubleLanes<UsualDoubles>
{
    private readonly Vector<double> _value = value;

    public static int Count => Vector<double>.Count;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static UsualDoubles operator *(UsualDoubles left, UsualDoubles right) => new(left._value * right._value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static UsualDoubles operator -(UsualDoubles left, UsualDoubles right) => new(left._value - right._value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static UsualDoubles Broadcast(double value) => new(Vector.Create(value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static UsualDoubles Load(ReadOnlySpan<double> source) => new(Vector.Create<double>(source));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static UsualDoubles AddProduct(UsualDoubles sum, UsualDoubles left, UsualDoubles right) =>
        new(Vector.MultiplyAddEstimate(left._value, right._value, sum._value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static UsualDoubles ProductLess(UsualDoubles left, UsualDoubles right, UsualDoubles less) =>
        new(Vector.MultiplyAddEstimate(left._value, right._value, -less._value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static UsualDoubles Exceeds(UsualDoubles value, double limit) =>
        new(Vector.GreaterThan<double>(Vector.Abs(value._value), Vector.Create(limit)) & Vector<double>.One);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static UsualDoubles Round(UsualDoubles value) => new(Vector.Round(value._value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static UsualDoubles Exp(UsualDoubles value) => new(Vector.Exp(value._value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Sum(UsualDoubles value) => Vector.Sum(value._value);
}
