using System.Buffers;
using System.Numerics;

namespace PolActors.Readout.Bias;

/// <summary>
/// The lock-in at a phase of zero: z = h ⊗ 2 x (sin θ + i cos θ), for the carrier x, the bias's phase θ and the filter
/// h. Each output is a function of the samples within <see cref="Reach"/> of it, and of nothing else.
/// </summary>
internal sealed class Mixer
{
    /// <summary>The board's samples that are worked on at once, margins aside. They fit in the cache.</summary>
    private const int BlockSamples = 1 << 15;

    private readonly Demodulation _settings;
    private readonly ICarrierSource _source;
    private readonly Decimator _decimator;
    private readonly CarrierTracker _tracker;
    private readonly CarrierGaps _gaps;

    public Mixer(Demodulation settings, ICarrierSource source)
    {
        (_settings, _source) = (settings, source);
        (_decimator, _tracker) = (Decimator.For(settings.Ratio), new CarrierTracker(settings));
        _gaps = new CarrierGaps(settings.Ratio.Period, _decimator.Reach);
    }

    /// <summary>In the board's samples.</summary>
    public int Reach => Margin + 2 * _tracker.Spacing;

    /// <inheritdoc cref="CarrierTracker.Band"/>
    public (double LowHz, double HighHz) Band => _tracker.Band;

    /// <summary>The filter's reach, then a bridge's, then that of its fit.</summary>
    private int Margin => 2 * _decimator.Reach + _gaps.MaxFitSamples + 1;

    /// <param name="length">The board's samples in the record.</param>
    public void Read(long length, long firstOutput, Span<LockInSample> outputs)
    {
        var stride = (int)(Math.Max(BlockSamples, 4 * Reach) / _settings.Ratio.Period);
        for (var done = 0; done < outputs.Length; done += stride)
        {
            ReadBlock(length, firstOutput + done, outputs.Slice(done, Math.Min(stride, outputs.Length - done)));
        }
    }

    private void ReadBlock(long length, long firstOutput, Span<LockInSample> outputs)
    {
        // A block runs from knot to knot. The spacing is a power of two.
        var (ratio, spacing) = (_settings.Ratio, _tracker.Spacing);
        var first = (ratio.InputAt(firstOutput) - Margin) & -spacing;
        var end = (ratio.InputAt(firstOutput + outputs.Length - 1) + Margin + spacing) & -spacing;
        using var block = new CarrierBlock(first, (int)(end - first));
        Load(block, length);
        block.Mix();
        var spoiled = _gaps.Bridge(block);
        for (var i = 0; i < outputs.Length; i++)
        {
            var volts = new Complex(
                _decimator.At(firstOutput + i, block.InPhase, first),
                _decimator.At(firstOutput + i, block.Quadrature, first));
            var carrierHz = _tracker.HzPerOmega * block.Omega[(int)(ratio.InputAt(firstOutput + i) - first)];
            outputs[i] = new LockInSample(volts, carrierHz, Complex.IsFinite(volts) ? default : LockInSample.Unlocked);
        }

        foreach (var (from, to, flags) in spoiled)
        {
            var stop = Math.Min(outputs.Length, ratio.OutputsBefore(to) - firstOutput);
            for (var i = (int)Math.Max(0, ratio.OutputsBefore(from) - firstOutput); i < stop; i++)
            {
                outputs[i] = outputs[i] with { Flags = (byte)(outputs[i].Flags | flags) };
            }
        }
    }

    /// <summary>Reads the carrier and tracks the bias. With no reference, the carrier stands in for it.</summary>
    private void Load(CarrierBlock block, long length)
    {
        var lead = 2 * _tracker.Spacing;
        var (first, count) = (block.FirstSample - lead, block.Count + 2 * lead);
        var (rentedValues, rentedFlags) = (ArrayPool<double>.Shared.Rent(count), ArrayPool<byte>.Shared.Rent(count));
        var values = rentedValues.AsSpan(0, count);
        var flags = rentedFlags.AsSpan(0, count);
        values.Fill(double.NaN);
        flags.Clear();

        var recorded = (int)Math.Clamp(-first, 0, count)..(int)Math.Clamp(length - first, 0, count);
        _source.ReadCarrier(Math.Max(0, first), values[recorded], flags[recorded]);
        for (var t = 0; t < count; t++)
        {
            values[t] = flags[t] == 0 ? values[t] : double.NaN;
        }

        values.Slice(lead, block.Count).CopyTo(block.Volts);
        flags.Slice(lead, block.Count).CopyTo(block.Flags);
        if (_settings.Reference is not null)
        {
            _source.ReadReference(Math.Max(0, first), values[recorded]);
        }

        _tracker.Track(values, length, block);
        ArrayPool<double>.Shared.Return(rentedValues);
        ArrayPool<byte>.Shared.Return(rentedFlags);
    }
}
