using System.Numerics;
using System.Runtime.CompilerServices;
using PolActors.Readout.Filters;

namespace PolActors.Readout.Fourier;

/// <summary>Applies a channel's analog response to a stream, or undoes it, at every frequency up to Nyquist.</summary>
/// <param name="scratch">As long as the transform. It holds the response for as long as this filter is used.</param>
internal readonly ref struct TransferFilter(RealFourier fourier, Span<float> scratch)
{
    /// <summary>Where the low-pass stages leave less than this, undoing them in full would only raise rounding.</summary>
    private const float LeastResponse = 5e-3f;

    private readonly Span<float> _lowPass = scratch;

    private float CornerCycles { get; init; }

    public static TransferFilter Of(TransferFunction transfer, double rateHz, RealFourier fourier, Span<float> scratch)
    {
        var filter = new TransferFilter(fourier, scratch)
        {
            CornerCycles = (float)((transfer.Coupling?.CornerHz ?? 0) / rateHz),
        };
        scratch[..fourier.SlotCount].Fill(1);
        scratch[fourier.SlotCount..fourier.Length].Clear();
        foreach (var pole in transfer.BolometerPoles)
        {
            filter.DivideByPole(-1, Math.Tau * pole.TimeConstantS * rateHz);
        }

        foreach (var pole in transfer.AntiAlias is { } antiAlias ? antiAlias.UnitPoles : [])
        {
            filter.DivideByPole(pole, rateHz / transfer.AntiAlias!.CutoffHz);
        }

        return filter;
    }

    /// <summary>How much of a signal at this frequency is there after <see cref="Undo"/>: 1, but far in the stop band.</summary>
    public static double RecoveredAt(TransferFunction transfer, double frequencyHz)
    {
        var lowPass = transfer.BolometerResponseAt(frequencyHz) * (transfer.AntiAlias?.ResponseAt(frequencyHz) ?? 1);
        return Math.Min(1, Math.Pow(lowPass.Magnitude / LeastResponse, 2));
    }

    public void Apply(Span<float> stream) => Filter(stream, undo: false);

    public void Undo(Span<float> stream) => Filter(stream, undo: true);

    /// <summary>L ← L / (i f · scale − pole).</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void DivideByPole(Complex pole, double scale)
    {
        var cycles = fourier.SlotCycles;
        var (poleReal, poleImaginary) = (Vector.Create((float)pole.Real), Vector.Create((float)pole.Imaginary));
        for (var slot = 0; slot < cycles.Length; slot += Vector<float>.Count)
        {
            var (a, b) = (-poleReal, Vector.Create(cycles[slot..]) * (float)scale - poleImaginary);
            var inverseNorm = Vector<float>.One / (a * a + b * b);
            Multiply(_lowPass, slot, cycles.Length, a * inverseNorm, -b * inverseNorm);
        }
    }

    /// <summary>H = L / (1 − i corner / f).</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Filter(Span<float> stream, bool undo)
    {
        fourier.Forward(stream);
        var cycles = fourier.SlotCycles;
        var scale = Vector.Create(fourier.RoundTripScale);
        var leastNorm = Vector.Create(LeastResponse * LeastResponse);
        for (var slot = 0; slot < cycles.Length; slot += Vector<float>.Count)
        {
            var real = Vector.Create<float>(_lowPass[slot..]);
            var imaginary = Vector.Create<float>(_lowPass[(cycles.Length + slot)..]);
            var lead = Vector.Create(CornerCycles) / Vector.Create(cycles[slot..]);
            var gain = undo
                ? scale / Vector.MaxNative(real * real + imaginary * imaginary, leastNorm)
                : scale / (Vector<float>.One + lead * lead);
            var turned = (imaginary + real * lead) * gain;
            Multiply(stream, slot, cycles.Length, (real - imaginary * lead) * gain, undo ? -turned : turned);
        }

        fourier.Inverse(stream);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Multiply(Span<float> spectrum, int slot, int slotCount, Vector<float> c, Vector<float> d)
    {
        var real = spectrum[slot..];
        var imaginary = spectrum[(slotCount + slot)..];
        var (a, b) = (Vector.Create<float>(real), Vector.Create<float>(imaginary));
        (a * c - b * d).CopyTo(real);
        (a * d + b * c).CopyTo(imaginary);
    }
}
