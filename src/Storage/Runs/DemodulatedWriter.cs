using System.Buffers.Binary;
using PolActors.Readout.Bias;
using PolActors.Storage.Dirfiles;
using PolActors.Storage.Output;

namespace PolActors.Storage.Runs;

/// <summary>
/// Stores a run's demodulated fields, for Kst and GetData. It reads the carriers back from the run, on a thread of the
/// pool, so that a lock-in that is slow or fails cannot cost a sample of the board's. The last of them is the run's
/// reference field, so it grows only over samples that are synced in every other.
/// </summary>
/// <param name="fields">The amplitude, the quadrature and the flags of each channel in turn.</param>
/// <param name="frameSamples">The board's samples in a frame.</param>
internal sealed class DemodulatedWriter(
    DirfileWriter fields, IReadOnlyList<DemodulatedChannel> channels, int frameSamples, Disk disk)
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
    /// <param name="length">The board's samples that are synced.</param>
    public void CatchUp(long length)
    {
        if (_pass.IsCompleted && _pass.Exception?.InnerException is not SyncException
            && length - _passLength >= MinPassS * channels[0].LockIn.Settings.BoardRateHz)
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
        if (_pass.Exception?.InnerException is SyncException refusal)
        {
            throw refusal;
        }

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
        fields.Discard();
        for (var first = _written; first < end; first += stride)
        {
            var next = Math.Min(end, first + stride);
            foreach (var (index, channel) in channels.Index())
            {
                Append(3 * index, channel.LockIn, length, first, next);
            }

            if (next == end || fields.PendingBytes >= DirfileWriter.MaxPendingBytes)
            {
                fields.Flush(disk);
                _written = next;
            }
        }
    }

    private void Append(int firstField, Demodulator lockIn, long length, long start, long end)
    {
        var first = lockIn.Count(start);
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
