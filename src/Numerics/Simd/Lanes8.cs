using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace PolActors.Numerics.Simd;

/// <summary>AVX2.</summary>
internal readonly unsafe struct Lanes8(Vector256<float> value) : ILanes<Lanes8>
{
    private readonly Vector256<float> _value = value;

    public static int Count => 8;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes8 operator +(Lanes8 left, Lanes8 right) => new(left._value + right._value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes8 operator -(Lanes8 left, Lanes8 right) => new(left._value - right._value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes8 operator *(Lanes8 left, Lanes8 right) => new(left._value * right._value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes8 Broadcast(float value) => new(Vector256.Create(value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes8 Load(float* source) => new(Vector256.Load(source));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Store(Lanes8 value, float* destination) => value._value.Store(destination);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes8 AddProduct(Lanes8 sum, Lanes8 left, Lanes8 right) =>
        new(Vector256.MultiplyAddEstimate(left._value, right._value, sum._value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes8 SubtractProduct(Lanes8 sum, Lanes8 left, Lanes8 right) =>
        new(Vector256.MultiplyAddEstimate(-left._value, right._value, sum._value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Exchange(ref Lanes8 low, ref Lanes8 high, int groupLanes)
    {
        var (a, b) = (low._value, high._value);
        if (groupLanes == 4)
        {
            low = new(Avx.Permute2x128(a, b, 0x20));
            high = new(Avx.Permute2x128(a, b, 0x31));
        }
        else if (groupLanes == 2)
        {
            low = new(Avx.Shuffle(a, b, 0b01_00_01_00));
            high = new(Avx.Shuffle(a, b, 0b11_10_11_10));
        }
        else
        {
            low = new(Avx.Blend(a, Avx.DuplicateEvenIndexed(b), 0b1010_1010));
            high = new(Avx.Blend(Avx.DuplicateOddIndexed(a), b, 0b1010_1010));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector128<float> Fold(Lanes8 value) => value._value.GetLower() + value._value.GetUpper();
}
