using System.Numerics;
using System.Runtime.Intrinsics;

namespace PolActors.Numerics.Simd;

/// <summary>One register of doubles, as <see cref="ILanes{TSelf}"/> is one of floats.</summary>
internal interface IDoubleLanes<TSelf>
    where TSelf : struct, IDoubleLanes<TSelf>
{
    static abstract int Count { get; }

    static abstract TSelf operator *(TSelf left, TSelf right);

    static abstract TSelf operator -(TSelf left, TSelf right);

    static abstract TSelf Broadcast(double value);

    static abstract TSelf Load(ReadOnlySpan<double> source);

    /// <summary>sum + left · right.</summary>
    static abstract TSelf AddProduct(TSelf sum, TSelf left, TSelf right);

    /// <summary>left · right − less.</summary>
    static abstract TSelf MultiplySubtract(TSelf left, TSelf right, TSelf less);

    /// <summary>1 where the magnitude is above the limit, and 0 elsewhere.</summary>
    static abstract TSelf Exceeds(TSelf value, double limit);

    static abstract TSelf Round(TSelf value);

    static abstract TSelf Exp(TSelf value);

    static abstract double Sum(TSelf value);
}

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
    public static NativeDoubles MultiplySubtract(NativeDoubles left, NativeDoubles right, NativeDoubles less) =>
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
    public static Avx512Doubles MultiplySubtract(Avx512Doubles left, Avx512Doubles right, Avx512Doubles less) =>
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
