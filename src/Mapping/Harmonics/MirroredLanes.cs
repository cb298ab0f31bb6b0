using System.Numerics;
using System.Runtime.CompilerServices;
using PolActors.Readout.Vectors;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace PolActors.Mapping.Harmonics;

/// <summary>A <see cref="Mirrored"/> in each lane of four registers.</summary>
internal struct MirroredLanes<T>
    where T : struct, IDoubleLanes<T>
{
    private T _northReal;
    private T _northImaginary;
    private T _southReal;
    private T _southImaginary;

    public Mirrored this[int lane]
    {
        [MethodImpl(AggressiveInlining)]
        get => new(
            new Complex(Lane(ref _northReal, lane), Lane(ref _northImaginary, lane)),
            new Complex(Lane(ref _southReal, lane), Lane(ref _southImaginary, lane)));

        [MethodImpl(AggressiveInlining)]
        set
        {
            (Lane(ref _northReal, lane), Lane(ref _northImaginary, lane)) = (value.North.Real, value.North.Imaginary);
            (Lane(ref _southReal, lane), Lane(ref _southImaginary, lane)) = (value.South.Real, value.South.Imaginary);
        }
    }

    [MethodImpl(AggressiveInlining)]
    public static MirroredLanes<T> Broadcast(in Mirrored value) => new()
    {
        _northReal = T.Broadcast(value.North.Real),
        _northImaginary = T.Broadcast(value.North.Imaginary),
        _southReal = T.Broadcast(value.South.Real),
        _southImaginary = T.Broadcast(value.South.Imaginary),
    };

    [MethodImpl(AggressiveInlining)]
    public void AddProduct(T factor, in MirroredLanes<T> other)
    {
        _northReal = T.AddProduct(_northReal, factor, other._northReal);
        _northImaginary = T.AddProduct(_northImaginary, factor, other._northImaginary);
        _southReal = T.AddProduct(_southReal, factor, other._southReal);
        _southImaginary = T.AddProduct(_southImaginary, factor, other._southImaginary);
    }

    [MethodImpl(AggressiveInlining)]
    public readonly Mirrored Sum() => new(
        new Complex(T.Sum(_northReal), T.Sum(_northImaginary)),
        new Complex(T.Sum(_southReal), T.Sum(_southImaginary)));

    [MethodImpl(AggressiveInlining)]
    private static ref double Lane(ref T lanes, int lane) =>
        ref Unsafe.Add(ref Unsafe.As<T, double>(ref lanes), lane);
}
