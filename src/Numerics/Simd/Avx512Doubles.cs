using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace PolActors.Numerics.Simd;

/// <summary>AVX-512.</summary>
internal readonly struct Avx512Doubles(Vector512<double> value) : IDoubleLanes<Avx512Doubles>
{
    private readonly Vector512<double> _value = value;

    public static int Count => Vector512<double>.Count;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Avx512Doubles operator *(Avx512Doubles left, Avx512Doubles right) => new(left._value * right._value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Avx512Doubles operator -(Avx512Doubles left, Avx512Doubles right) => new(left._value - right._value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Avx512Doubles Broadcast(double value) => new(Vector512.Create(value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Avx512Doubles Load(ReadOnlySpan<double> source) => new(Vector512.Create<double>(source));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Avx512Doubles AddProduct(Avx512Doubles sum, Avx512Doubles left, Avx512Doubles right) =>
        new(Vector512.MultiplyAddEstimate(left._value, right._value, sum._value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Avx512Doubles ProductLess(Avx512Doubles left, Avx512Doubles right, Avx512Doubles less) =>
        new(Vector512.MultiplyAddEstimate(left._value, right._value, -less._value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Avx512Doubles Exceeds(Avx512Doubles value, double limit) =>
        new(Vector512.GreaterThan(Vector512.Abs(value._value), Vector512.Create(limit)) & Vector512<double>.One);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Avx512Doubles Round(Avx512Doubles value) => new(Vector512.Round(value._value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Avx512Doubles Exp(Avx512Doubles value) => new(Vector512.Exp(value._value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Sum(Avx512Doubles value) => Vector512.Sum(value._value);
}
