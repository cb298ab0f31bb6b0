using System.Numerics;
using System.Runtime.CompilerServices;

namespace PolActors.Mapping.Harmonics;

/// <summary>Two numbers that are transformed together, such as a <see cref="RingPair"/>'s north and south.</summary>
internal readonly record struct ComplexPair(Complex First, Complex Second)
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ComplexPair Times(double first, double second) => new(Scaled(First, first), Scaled(Second, second));

    /// <summary>Complex's own product with a double looks for infinities, and is not inlined.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Complex Scaled(Complex value, double factor) => new(value.Real * factor, value.Imaginary * factor);
}
