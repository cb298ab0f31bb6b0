using System.Numerics;
using System.Runtime.CompilerServices;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace PolActors.Mapping.Harmonics;

/// <summary>A <see cref="Mirrored"/> in each lane of four registers.</summary>
internal struct MirroredLanes
{
    private Vector<double> _northReal;
    private Vector<double> _northImaginary;
    private Vector<double> _southReal;
    private Vector<double> _southImaginary;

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
    public static MirroredLanes Broadcast(in Mirrored value) => new()
    {
        _northReal = Vector.Create(value.North.Real),
        _northImaginary = Vector.Create(value.North.Imaginary),
        _southReal = Vector.Create(value.South.Real),
        _southImaginary = Vector.Create(value.South.Imaginary),
    };

    [MethodImpl(AggressiveInlining)]
    public void AddProduct(Vector<double> factor, in MirroredLanes other)
    {
        _northReal = Vector.MultiplyAddEstimate(factor, other._northReal, _northReal);
        _northImaginary = Vector.MultiplyAddEstimate(factor, other._northImaginary, _northImaginary);
        _southReal = Vector.MultiplyAddEstimate(factor, other._southReal, _southReal);
        _southImaginary = Vector.MultiplyAddEstimate(factor, other._southImaginary, _southImaginary);
    }

    [MethodImpl(AggressiveInlining)]
    public readonly Mirrored Sum() => new(
        new Complex(Vector.Sum(_northReal), Vector.Sum(_northImaginary)),
        new Complex(Vector.Sum(_southReal), Vector.Sum(_southImaginary)));

    [MethodImpl(AggressiveInlining)]
    private static ref double Lane(ref Vector<double> lanes, int lane) =>
        ref Unsafe.Add(ref Unsafe.As<Vector<double>, double>(ref lanes), lane);
}
