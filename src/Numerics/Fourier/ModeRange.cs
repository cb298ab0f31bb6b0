using System.Numerics;

namespace PolActors.Numerics.Fourier;

/// <summary>Consecutive Fourier modes, as their real parts and their imaginary parts.</summary>
internal readonly ref struct ModeRange(Span<float> real, Span<float> imaginary)
{
    public Span<float> Real { get; } = real;

    public Span<float> Imaginary { get; } = imaginary;

    public int Length => Real.Length;

    /// <summary>Lays this many modes out at the start of a buffer.</summary>
    public static ModeRange In(Span<float> buffer, int count) => new(buffer[..count], buffer[count..(2 * count)]);

    public ModeRange Slice(int start, int length) => new(Real.Slice(start, length), Imaginary.Slice(start, length));

    public void Clear()
    {
        Real.Clear();
        Imaginary.Clear();
    }

    /// <summary>Σ this · conj(other).</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Complex Dot(ModeRange other)
    {
        var (k, inPhase, across) = (0, Vector<float>.Zero, Vector<float>.Zero);
        for (; k <= Length - Vector<float>.Count; k += Vector<float>.Count)
        {
            var (a, b) = (Vector.Create<float>(Real[k..]), Vector.Create<float>(Imaginary[k..]));
            var (c, d) = (Vector.Create<float>(other.Real[k..]), Vector.Create<float>(other.Imaginary[k..]));
            (inPhase, across) = (inPhase + (a * c + b * d), across + (b * c - a * d));
        }

        var sum = new Complex(Vector.Sum(inPhase), Vector.Sum(across));
        for (; k < Length; k++)
        {
            sum += new Complex(Real[k], Imaginary[k]) * new Complex(other.Real[k], -other.Imaginary[k]);
        }

        return sum;
    }

    /// <summary>this += gain · other.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddProduct(Complex gain, ModeRange other)
    {
        var (k, a, b) = (0, (float)gain.Real, (float)gain.Imaginary);
        for (; k <= Length - Vector<float>.Count; k += Vector<float>.Count)
        {
            var (c, d) = (Vector.Create<float>(other.Real[k..]), Vector.Create<float>(other.Imaginary[k..]));
            (Vector.Create<float>(Real[k..]) + (a * c - b * d)).CopyTo(Real[k..]);
            (Vector.Create<float>(Imaginary[k..]) + (a * d + b * c)).CopyTo(Imaginary[k..]);
        }

        for (; k < Length; k++)
        {
            Real[k] += a * other.Real[k] - b * other.Imaginary[k];
            Imaginary[k] += a * other.Imaginary[k] + b * other.Real[k];
        }
    }
}

/// <summary>Where each mode of a transform lies among its slots, for work that must go by rising frequency.</summary>
internal sealed class ModeOrder
{
    /// <summary>The complement of the slot, where that holds the mode's conjugate.</summary>
    private readonly int[] _slots;

    public ModeOrder(RealFourier fourier)
    {
        _slots = new int[fourier.SlotCount];
        for (var slot = 0; slot < _slots.Length; slot++)
        {
            _slots[fourier.ModeOf(slot)] = fourier.SlotCycles[slot] < 0 ? ~slot : slot;
        }
    }

    /// <summary>Copies out as many of the lowest modes as there is room for, at positive frequency.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Gather(ReadOnlySpan<float> spectrum, Span<float> real, Span<float> imaginary)
    {
        var slots = _slots.AsSpan(0, real.Length);
        var upper = spectrum[_slots.Length..];
        for (var mode = 0; mode < slots.Length; mode++)
        {
            var slot = slots[mode] ^ (slots[mode] >> 31);
            (real[mode], imaginary[mode]) = (spectrum[slot], Signed(upper[slot], slots[mode]));
        }
    }

    /// <summary>Adds to the lowest modes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(ReadOnlySpan<float> real, ReadOnlySpan<float> imaginary, Span<float> spectrum)
    {
        var slots = _slots.AsSpan(0, real.Length);
        var upper = spectrum[_slots.Length..];
        for (var mode = 0; mode < slots.Length; mode++)
        {
            var slot = slots[mode] ^ (slots[mode] >> 31);
            spectrum[slot] += real[mode];
            upper[slot] += Signed(imaginary[mode], slots[mode]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static float Signed(float value, int sign) =>
        BitConverter.Int32BitsToSingle(BitConverter.SingleToInt32Bits(value) ^ (sign & int.MinValue));
}
