using System.Collections.Concurrent;
using System.Numerics;
using System.Numerics.Tensors;
using PolActors.Numerics.Simd;

namespace PolActors.Numerics.Fourier;

/// <summary>
/// An in-place transform of N real floats at the half-integer frequencies (k + ½) / N, made for filtering.
/// </summary>
/// <remarks>
/// Those frequencies make a stream antiperiodic, and leave no bin at DC or at Nyquist to treat apart. A spectrum is
/// N/2 real parts and then N/2 imaginary parts. Its slots are left in the order in which they arise, half of them at
/// negative frequency: <see cref="SlotCycles"/> says which is which. Instances are immutable and shared.
/// </remarks>
internal abstract class RealFourier
{
    public const int MinLength = 256;

    private static readonly ConcurrentDictionary<(int Length, int Lanes), Lazy<RealFourier>> Plans = new();

    protected RealFourier(int length, int lanes)
    {
        Length = length;
        Roots = new TwiddleTree(length / 2, lanes);
    }

    public int Length { get; }

    public int SlotCount => Length / 2;

    /// <summary>The signed frequency of each slot, in cycles a sample.</summary>
    public ReadOnlySpan<float> SlotCycles => Roots.SlotCycles;

    /// <summary>The transforms are not normalized. A gain that includes this factor normalizes a filter.</summary>
    public float RoundTripScale => 1f / SlotCount;

    public ModeOrder Modes => field ??= new ModeOrder(this);

    protected TwiddleTree Roots { get; }

    /// <summary>The shortest transform that holds this many samples.</summary>
    public static RealFourier Holding(int sampleCount) => Holding(sampleCount, Lanes.Native);

    public static RealFourier Holding(int sampleCount, int lanes) =>
        Plans.GetOrAdd((LengthHolding(sampleCount), lanes), key => new(() => key.Lanes switch
        {
            16 => new RealFourier<Lanes16>(key.Length),
            8 => new RealFourier<Lanes8>(key.Length),
            _ => new RealFourier<Lanes4>(key.Length),
        })).Value;

    public static int LengthHolding(int sampleCount) =>
        Math.Max(MinLength, (int)BitOperations.RoundUpToPowerOf2((uint)sampleCount));

    /// <summary>The k of a slot's frequency ±(k + ½) / N.</summary>
    public int ModeOf(int slot) => (int)(Math.Abs(SlotCycles[slot]) * Length);

    /// <summary>X(f) = Σ x(t) exp(−2πi f t).</summary>
    public abstract void Forward(Span<float> stream);

    /// <summary>Undoes <see cref="Forward"/>, but for <see cref="RoundTripScale"/>.</summary>
    public abstract void Inverse(Span<float> spectrum);

    /// <summary>Multiplies each slot of a spectrum by a real gain.</summary>
    public void Scale(Span<float> spectrum, ReadOnlySpan<float> slotGains)
    {
        TensorPrimitives.Multiply(spectrum[..SlotCount], slotGains[..SlotCount], spectrum);
        TensorPrimitives.Multiply(spectrum[SlotCount..Length], slotGains[..SlotCount], spectrum[SlotCount..]);
    }

    /// <summary>Forward, a real gain for each slot, and inverse, in one pass through the cache.</summary>
    public abstract void Filter(Span<float> stream, ReadOnlySpan<float> slotGains);
}
