using System.Runtime.Intrinsics;

namespace PolActors.Numerics.Simd;

/// <summary>NEON or SSE, or plain arithmetic where there is neither.</summary>
internal readonly unsafe struct Lanes4(Vector128<float> value) : ILanes<Lanes4>
{
    private readonly Vector128<float> _value = value;

    public static int Count => 4;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes4 operator +(Lanes4 left, Lanes4 right) => new(left._value + right._value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes4 operator -(Lanes4 left, Lanes4 right) => new(left._value - right._value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes4 operator *(Lanes4 left, Lanes4 right) => new(left._value * right._value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes4 Broadcast(float value) => new(Vector128.Create(value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes4 Load(float* source) => new(Vector128.Load(source));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Store(Lanes4 value, float* destination) => value._value.Store(destination);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes4 AddProduct(Lanes4 sum, Lanes4 left, Lanes4 right) =>
        new(Vector128.MultiplyAddEstimate(left._value, right._value, sum._value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes4 SubtractProduct(Lanes4 sum, Lanes4 left, Lanes4 right) =>
        new(Vector128.MultiplyAddEstimate(-left._value, right._value, sum._value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Exchange(ref Lanes4 low, ref Lanes4 high, int groupLanes)
    {
        var (a, b) = (low._value, high._value);
        var group = Vector128.Create(groupLanes);
        var partner = Vector128<int>.Indices ^ group;
        var even = Vector128.Equals(Vector128<int>.Indices & group, Vector128<int>.Zero).AsSingle();
        low = new(Vector128.ConditionalSelect(even, a, Vector128.ShuffleNative(b, partner)));
        high = new(Vector128.ConditionalSelect(even, Vector128.ShuffleNative(a, partner), b));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector128<float> Fold(Lanes4 value) => value._value;
}
