using System.Buffers;
using PolActors.Readout.Bias;
using PolActors.Readout.Instruments;
using PolActors.Readout.Noise.Measuring;
using PolActors.Storage.Dirfiles;
using PolActors.Storage.Text;

namespace PolActors.Storage.Runs;

/// <summary>What can be read of a lock-in's outputs, each as a stream of numbers.</summary>
internal enum LockInPart
{
    Amplitude,
    Quadrature,
    Flags,
}

/// <summary>
/// An AC-biased channel, demodulated from its carrier as it is read. The copy that a run stores is for other programs,
/// so a corrected setting takes effect on an old run. Any number of threads may read at once.
/// </summary>
internal sealed class DemodulatedChannel
{
    private const int BlockOutputs = 1 << 14;

    /// <summary>The parts are often read one after another, over the same range.</summary>
    private volatile Block? _last;

    /// <param name="volts">The carrier. Each reader is at the board's rate.</param>
    public DemodulatedChannel(PsbChannel channel, SampleReader volts, SampleReader? flags, SampleReader? reference)
    {
        var settings = channel.Demodulation ?? throw new ArgumentException("It has no lock-in.", nameof(channel));
        (Channel, LockIn) = (channel, new Demodulator(settings, new Source(volts, flags, reference)));
    }

    public PsbChannel Channel { get; }

    public Demodulator LockIn { get; }

    /// <summary>Null for a channel that is not demodulated.</summary>
    public static DemodulatedChannel? Open(Dirfile run, Instrument instrument, PsbChannel channel)
    {
        if (channel.Demodulation is not { } settings)
        {
            return null;
        }

        var (carrier, flags) = (SampledFields.VoltsOf(run, channel), SampledFields.FlagsOf(run, channel));
        ResampledField Field(string name) => new(run, name, run.SamplesPerFrame(carrier));
        SampleReader Reference(string name)
        {
            var listed = instrument.Channels.FirstOrDefault(each => each.Field == name || each.Name == name);
            var values = listed is not null ? Field(SampledFields.VoltsOf(run, listed))
                : run.MayDefine(name) ? Field(name)
                : throw InputException.In(run.Path, $"there is no field \"{name}\", which is the reference of channel "
                    + $"{channel.Name}. {NameSuggestions.Hint(name, run.FieldNames)}");

            // Its own flags are ignored, since a square wave may well go from rail to rail.
            var lost = run.Has(RunLayout.LostField) ? Field(RunLayout.LostField) : null;
            return (first, samples) =>
            {
                values.ReadHeld(first, samples);
                lost?.Mask(first, samples);
            };
        }

        return new DemodulatedChannel(
            channel,
            Field(carrier).ReadHeld,
            flags is null ? null : Field(flags).ReadHeld,
            settings.Reference is { } reference ? Reference(reference) : null);
    }

    /// <summary>Returns the number of samples read. The rest, past the end, are NaN.</summary>
    /// <param name="length">The board's samples in the record.</param>
    /// <param name="isMasked">Whether a flagged sample reads as NaN.</param>
    public int Read(LockInPart part, long length, long firstSample, Span<double> destination, bool isMasked)
    {
        var count = (int)Math.Clamp(LockIn.Count(length) - firstSample, 0, destination.Length);
        destination[count..].Fill(double.NaN);
        for (var done = 0; done < count;)
        {
            foreach (var output in Outputs(length, firstSample + done, Math.Min(BlockOutputs, count - done)))
            {
                destination[done++] = part == LockInPart.Flags ? output.Flags
                    : isMasked && output.Flags != 0 ? double.NaN
                    : part == LockInPart.Amplitude ? output.Volts.Real
                    : output.Volts.Imaginary;
            }
        }

        return count;
    }

    /// <summary>A sentence for the user if the channel cannot be trusted, or else null.</summary>
    public string? Warning(long length) =>
        CarrierSurvey.Of(LockIn, length).Problem is { } problem ? $"{Channel.Name}: {problem}" : null;

    private LockInSample[] Outputs(long length, long first, int count)
    {
        if (_last is { } last && (last.Length, last.First, last.Outputs.Length) == (length, first, count))
        {
            return last.Outputs;
        }

        var outputs = new LockInSample[count];
        LockIn.Read(length, first, outputs);
        _last = new Block(length, first, outputs);
        return outputs;
    }

    private sealed record Block(long Length, long First, LockInSample[] Outputs);

    private sealed class Source(SampleReader carrier, SampleReader? carrierFlags, SampleReader? reference)
        : ICarrierSource
    {
        public void ReadCarrier(long firstSample, Span<double> volts, Span<byte> flags)
        {
            carrier(firstSample, volts);
            var rented = ArrayPool<double>.Shared.Rent(flags.Length);
            var stated = rented.AsSpan(0, flags.Length);
            stated.Clear();
            carrierFlags?.Invoke(firstSample, stated);
            for (var t = 0; t < flags.Length; t++)
            {
                // Another program's flags may be any number.
                flags[t] = stated[t] == 0 ? default : stated[t] is >= 1 and < LockInSample.Unlocked
                    ? (byte)stated[t]
                    : (byte)SampleFlags.ByBoard;
            }

            ArrayPool<double>.Shared.Return(rented);
        }

        public void ReadReference(long firstSample, Span<double> values) => reference!(firstSample, values);
    }
}
