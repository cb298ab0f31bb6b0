namespace PolActors.Numerics.Simd;

/// <summary>A register of complex numbers, held as one of real parts and one of imaginary parts.</summary>
internal unsafe struct ComplexLanes<T>(T real, T imaginary)
    where T : struct, ILanes<T>
{
    public T Real = real;
    public T Imaginary = imaginary;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexLanes<T> Load(float* real, nint toImaginary) => new(T.Load(real), T.Load(real + toImaginary));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexLanes<T> Broadcast(float* pair) => new(T.Broadcast(pair[0]), T.Broadcast(pair[1]));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexLanes<T> operator *(ComplexLanes<T> a, ComplexLanes<T> b) => new(
        T.SubtractProduct(a.Real * b.Real, a.Imaginary, b.Imaginary),
        T.AddProduct(a.Real * b.Imaginary, a.Imaginary, b.Real));

    /// <summary>(a, b) ← (a + w b, a − w b).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Split(ref ComplexLanes<T> a, ref ComplexLanes<T> b, ComplexLanes<T> w)
    {
        var real = T.SubtractProduct(T.AddProduct(a.Real, w.Real, b.Real), w.Imaginary, b.Imaginary);
        var imaginary = T.AddProduct(T.AddProduct(a.Imaginary, w.Real, b.Imaginary), w.Imaginary, b.Real);
        b.Real = a.Real + a.Real - real;
        b.Imaginary = a.Imaginary + a.Imaginary - imaginary;
        a.Real = real;
        a.Imaginary = imaginary;
    }

    /// <summary>(a, b) ← (a + b, w* (a − b)): twice the inverse of <see cref="Split"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Join(ref ComplexLanes<T> a, ref ComplexLanes<T> b, ComplexLanes<T> w)
    {
        var real = a.Real - b.Real;
        var imaginary = a.Imaginary - b.Imaginary;
        a.Real += b.Real;
        a.Imaginary += b.Imaginary;
        b.Real = T.AddProduct(w.Real * real, w.Imaginary, imaginary);
        b.Imaginary = T.SubtractProduct(w.Real * imaginary, w.Imaginary, real);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Exchange(ref ComplexLanes<T> low, ref ComplexLanes<T> high, int groupLanes)
    {
        T.Exchange(ref low.Real, ref high.Real, groupLanes);
        T.Exchange(ref low.Imaginary, ref high.Imaginary, groupLanes);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly void Store(float* real, nint toImaginary)
    {
        T.Store(Real, real);
        T.Store(Imaginary, real + toImaginary);
    }
}
