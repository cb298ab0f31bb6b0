using System.Runtime.CompilerServices;

namespace PolActors.Numerics.Fourier;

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
