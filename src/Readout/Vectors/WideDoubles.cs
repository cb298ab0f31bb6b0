using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace PolActors.Readout.Vectors;

/// <summary>AVX-512.</summary>
internal readonly struct WideDoubles(Vector512<double> value) : IDoubleLanes<WideDoubles>
{
    private readonly Vector512<double> _value = value;

    public static int Count => Vector512<double>.Count;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static WideDoubles operator *(WideDoubles left, WideDoubles right) => new(left._value * right._value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static WideDoubles operator -(WideDoubles left, WideDoubles right) => new(left._value - right._value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static WideDoubles Broadcast(double value) => new(Vector512.Create(value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static WideDoubles Load(ReadOnlySpan<double> source) => new(Vector512.Create<double>(source));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static WideDoubles AddProduct(WideDoubles sum, WideDoubles left, WideDoubles right) =>
        new(Vector512.MultiplyAddEstimate(left._value, right._value, sum._value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static WideDoubles ProductLess(WideDoubles left, WideDoubles right, WideDoubles less) =>
        new(Vector512.MultiplyAddEstimate(left._value, right._value, -less._value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static WideDoubles Exceeds(WideDoubles value, double limit) =>
        new(Vector512.GreaterThan(Vector512.Abs(value._value), Vector512.Create(limit)) & Vector512<double>.One);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static WideDoubles Round(WideDoubles value) => new(Vector512.Round(value._value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static WideDoubles Exp(WideDoubles value) => new(Vector512.Exp(value._value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Sum(WideDoubles value) => Vector512.Sum(value._value);
}
