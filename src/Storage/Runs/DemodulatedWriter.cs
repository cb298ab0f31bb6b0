using System.Buffers.Binary;
using PolActors.Readout.Bias;
using PolActors.Storage.Dirfiles;

namespace PolActors.Storage.Runs;

/// <summary>
/// Stores a run's demodulated fields, for Kst and GetData. It reads the carriers back from the run, on a thread of the
/// pool, so that a lock-in that is slow or fails cannot cost a sample of the board's.
/// </summary>
/// <param name="fields">The amplitude, the quadrature and the flags of each channel in turn.</param>
/// <param name="frameSamples">The board's samples in a frame.</param>
internal sealed class DemodulatedWriter(
    DirfileWriter fields, IReadOnlyList<DemodulatedChannel> channels, int frameSamples)
{
    /// <summary>Each pass mixes its margins again, so more frequent ones would be mostly overhead.</summary>
    private const double MinPassS = 0.5;

    /// <summary>Bounds the memory of a pass that has much to catch up on.</summary>
    private const int MaxStrideSamples = 1 << 18;

    private Task _pass = Task.CompletedTask;
    private long _passLength;

    /// <summary>In the board's samples. It is a whole number of frames until the run ends.</summary>
    private long _written;

    /// <summary>Starts to write the frames that have settled, if it is idle. It never waits or throws.</summary>
    /// <param name="length">The board's samples on disk.</param>
    public void CatchUp(long length)
    {
        if (_pass.IsCompleted && length - _passLength >= MinPassS * channels[0].LockIn.Settings.BoardRateHz)
        {
            // What a pass fails to write is left for the next, and in the end for Finish to report.
            _passLength = length;
            _pass = Task.Run(() => Write(length, channels.Min(each => SettledFrames(each, length)) * frameSamples));
        }
    }

    /// <summary>Writes the rest, now that the run has ended.</summary>
    public void Finish(long length)
    {
        _pass.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing).GetAwaiter().GetResult();
        Write(length, end: length);
    }

    /// <summary>A lock-in's failure flags its outputs. GetData counts no frame until every field has it.</summary>
    private static bool Succeeds(Action demodulate)
    {
        try
        {
            demodulate();
            return true;
        }
        catch (Exception error) when (error is SystemException or InputException)
        {
            return false;
        }
    }

    private long SettledFrames(DemodulatedChannel channel, long length)
    {
        var (ratio, settled) = (channel.LockIn.Settings.Ratio, length);
        Succeeds(() => settled = ratio.InputAt(channel.LockIn.SettledCount(length)));
        return settled / frameSamples;
    }

    private void Write(long length, long end)
    {
        var stride = Math.Max(1, MaxStrideSamples / channels.Count / frameSamples) * frameSamples;
        while (_written < end)
        {
            var next = Math.Min(end, _written + stride);
            fields.Discard();
            foreach (var (index, channel) in channels.Index())
            {
                Append(3 * index, channel.LockIn, length, next);
            }

            fields.Flush();
            _written = next;
        }
    }

    private void Append(int firstField, Demodulator lockIn, long length, long end)
    {
        var first = lockIn.Count(_written);
        var outputs = new LockInSample[lockIn.Count(end) - first];
        if (!Succeeds(() => lockIn.Read(length, first, outputs)))
        {
            Array.Fill(outputs, default(LockInSample).RotatedBy(double.NaN));
        }

        foreach (var output in outputs)
        {
            BinaryPrimitives.WriteDoubleLittleEndian(fields.Append(firstField, sizeof(double)), output.Volts.Real);
            BinaryPrimitives.WriteDoubleLittleEndian(
                fields.Append(firstField + 1, sizeof(double)), output.Volts.Imaginary);
            fields.Append(firstField + 2, 1)[0] = output.Flags;
        }
    }
}
