using System.Runtime.Intrinsics;

namespace PolActors.Numerics.Simd;

/// <summary>AVX-512. Elsewhere the runtime emulates it, slowly, which lets any machine test it.</summary>
internal readonly unsafe struct Lanes16(Vector512<float> value) : ILanes<Lanes16>
{
    private readonly Vector512<float> _value = value;

    public static int Count => 16;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes16 operator +(Lanes16 left, Lanes16 right) => new(left._value + right._value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes16 operator -(Lanes16 left, Lanes16 right) => new(left._value - right._value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes16 operator *(Lanes16 left, Lanes16 right) => new(left._value * right._value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes16 Broadcast(float value) => new(Vector512.Create(value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes16 Load(float* source) => new(Vector512.Load(source));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Store(Lanes16 value, float* destination) => value._value.Store(destination);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes16 AddProduct(Lanes16 sum, Lanes16 left, Lanes16 right) =>
        new(Vector512.MultiplyAddEstimate(left._value, right._value, sum._value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes16 SubtractProduct(Lanes16 sum, Lanes16 left, Lanes16 right) =>
        new(Vector512.MultiplyAddEstimate(-left._value, right._value, sum._value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Exchange(ref Lanes16 low, ref Lanes16 high, int groupLanes)
    {
        var (a, b) = (low._value, high._value);
        var group = Vector512.Create(groupLanes);
        var partner = Vector512<int>.Indices ^ group;
        var even = Vector512.Equals(Vector512<int>.Indices & group, Vector512<int>.Zero).AsSingle();
        low = new(Vector512.ConditionalSelect(even, a, Vector512.ShuffleNative(b, partner)));
        high = new(Vector512.ConditionalSelect(even, Vector512.ShuffleNative(a, partner), b));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector128<float> Fold(Lanes16 value)
    {
        var half = value._value.GetLower() + value._value.GetUpper();
        return half.GetLower() + half.GetUpper();
    }
}
