using System.Numerics;
using System.Runtime.CompilerServices;

namespace PolActors.Numerics.Simd;

/// <summary>AVX2, SSE or NEON, as the runtime chooses.</summary>
internal readonly struct NativeDoubles(Vector<double> value) : IDoubleLanes<NativeDoubles>
{
    private readonly Vector<double> _value = value;

    public static int Count => Vector<double>.Count;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static NativeDoubles operator *(NativeDoubles left, NativeDoubles right) => new(left._value * right._value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static NativeDoubles operator -(NativeDoubles left, NativeDoubles right) => new(left._value - right._value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static NativeDoubles Broadcast(double value) => new(Vector.Create(value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static NativeDoubles Load(ReadOnlySpan<double> source) => new(Vector.Create<double>(source));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static NativeDoubles AddProduct(NativeDoubles sum, NativeDoubles left, NativeDoubles right) =>
        new(Vector.MultiplyAddEstimate(left._value, right._value, sum._value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static NativeDoubles ProductLess(NativeDoubles left, NativeDoubles right, NativeDoubles less) =>
        new(Vector.MultiplyAddEstimate(left._value, right._value, -less._value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static NativeDoubles Exceeds(NativeDoubles value, double limit) =>
        new(Vector.GreaterThan<double>(Vector.Abs(value._value), Vector.Create(limit)) & Vector<double>.One);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static NativeDoubles Round(NativeDoubles value) => new(Vector.Round(value._value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static NativeDoubles Exp(NativeDoubles value) => new(Vector.Exp(value._value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Sum(NativeDoubles value) => Vector.Sum(value._value);
}
