using System.Numerics;
using PolActors.Numerics.Simd;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace PolActors.Mapping.Harmonics;

/// <summary>A <see cref="ComplexPair"/> in each lane of four registers.</summary>
internal struct PairLanes<T>
    where T : struct, IDoubleLanes<T>
{
    private T _firstReal;
    private T _firstImaginary;
    private T _secondReal;
    private T _secondImaginary;

    public ComplexPair this[int lane]
    {
        [MethodImpl(AggressiveInlining)]
        get => new(
            new Complex(Lane(ref _firstReal, lane), Lane(ref _firstImaginary, lane)),
            new Complex(Lane(ref _secondReal, lane), Lane(ref _secondImaginary, lane)));

        [MethodImpl(AggressiveInlining)]
        set
        {
            (Lane(ref _firstReal, lane), Lane(ref _firstImaginary, lane)) = (value.First.Real, value.First.Imaginary);
            (Lane(ref _secondReal, lane), Lane(ref _secondImaginary, lane)) =
                (value.Second.Real, value.Second.Imaginary);
        }
    }

    [MethodImpl(AggressiveInlining)]
    public static PairLanes<T> Broadcast(in ComplexPair value) => new()
    {
        _firstReal = T.Broadcast(value.First.Real),
        _firstImaginary = T.Broadcast(value.First.Imaginary),
        _secondReal = T.Broadcast(value.Second.Real),
        _secondImaginary = T.Broadcast(value.Second.Imaginary),
    };

    [MethodImpl(AggressiveInlining)]
    public void AddProduct(T factor, in PairLanes<T> other)
    {
        _firstReal = T.AddProduct(_firstReal, factor, other._firstReal);
        _firstImaginary = T.AddProduct(_firstImaginary, factor, other._firstImaginary);
        _secondReal = T.AddProduct(_secondReal, factor, other._secondReal);
        _secondImaginary = T.AddProduct(_secondImaginary, factor, other._secondImaginary);
    }

    [MethodImpl(AggressiveInlining)]
    public readonly ComplexPair Sum() => new(
        new Complex(T.Sum(_firstReal), T.Sum(_firstImaginary)),
        new Complex(T.Sum(_secondReal), T.Sum(_secondImaginary)));

    [MethodImpl(AggressiveInlining)]
    private static ref double Lane(ref T lanes, int lane) =>
        ref Unsafe.Add(ref Unsafe.As<T, double>(ref lanes), lane);
}

/// <summary>Two numbers that are transformed together, such as a <see cref="RingPair"/>'s north and south.</summary>
internal readonly record struct ComplexPair(Complex First, Complex Second)
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ComplexPair Times(double first, double second) => new(Scaled(First, first), Scaled(Second, second));

    /// <summary>Complex's own product with a double looks for infinities, and is not inlined.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Complex Scaled(Complex value, double factor) => new(value.Real * factor, value.Imaginary * factor);
}
