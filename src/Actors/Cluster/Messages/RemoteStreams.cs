using System.Collections.Concurrent;
using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;
using PolActors.Actors.Cluster.Messages.V1;
using PolActors.Mapping.Streams;
using PolActors.Readout.Instruments;

namespace PolActors.Actors.Cluster.Messages;

/// <summary>
/// The streams of a run on another machine. Each block is fetched once, and kept in a temporary file.
/// </summary>
/// <param name="fetch">Blocks until the samples have come.</param>
internal sealed class RemoteStreams(Instrument instrument, long sampleCount, Func<SampleRange, Samples> fetch)
    : ITimeStreams, IDisposable
{
    private const int BlockSamples = 1 << 16;
    private const int AngleCount = 4;

    private readonly ConcurrentDictionary<(int Stream, long Block), Lazy<long>> _offsets = new();
    private readonly SafeFileHandle _spool = OpenSpool();
    private long _spoolBytes;

    public Instrument Instrument => instrument;

    public long SampleCount => sampleCount;

    /// <summary>The coordinator's side. Only a range of the run's own streams can be asked for.</summary>
    public static Samples Serve(ITimeStreams streams, SampleRange range)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(range.Count, BlockSamples);
        var values = new double[range.Count];
        if (range.Stream < AngleCount)
        {
            streams.ReadAngles((PointingAngle)range.Stream, range.First, values);
        }
        else
        {
            streams.ReadVolts(range.Stream - AngleCount, range.First, values);
        }

        return new Samples { Range = range, Values = Packed.From<double>(values) };
    }

    public void ReadAngles(PointingAngle angle, long firstSample, Span<double> degrees) =>
        Read((int)angle, firstSample, degrees);

    public void ReadVolts(int channel, long firstSample, Span<double> destination) =>
        Read(AngleCount + channel, firstSample, destination);

    public void Dispose() => _spool.Dispose();

    private static SafeFileHandle OpenSpool()
    {
        // Deleted while open, so that not even kill -9 leaves it behind.
        var path = Path.GetTempFileName();
        var spool = File.OpenHandle(path, FileMode.Open, FileAccess.ReadWrite, FileShare.Delete);
        File.Delete(path);
        return spool;
    }

    private void Read(int stream, long first, Span<double> destination)
    {
        while (!destination.IsEmpty)
        {
            var (block, within) = Math.DivRem(first, BlockSamples);
            var part = destination[..(int)Math.Min(destination.Length, BlockSamples - within)];
            var offset = _offsets.GetOrAdd((stream, block), key => new(() => Spool(key.Stream, key.Block))).Value;
            RandomAccess.Read(_spool, MemoryMarshal.AsBytes(part), offset + sizeof(double) * within);
            first += part.Length;
            destination = destination[part.Length..];
        }
    }

    private long Spool(int stream, long block)
    {
        var values =
            fetch(new SampleRange { Stream = stream, First = block * BlockSamples, Count = BlockSamples }).Values;
        var offset = Interlocked.Add(ref _spoolBytes, values.Length) - values.Length;
        RandomAccess.Write(_spool, values.Span, offset);
        return offset;
    }
}
