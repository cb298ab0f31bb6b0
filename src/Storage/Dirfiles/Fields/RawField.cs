using System.Buffers;
using System.Numerics;
using PolActors.Protocols.Boards;
using PolActors.Storage.Dirfiles.Format;

namespace PolActors.Storage.Dirfiles.Fields;

/// <summary>Samples on disk. Those before the fragment's frame offset read as NaN, or as 0 where bits matter.</summary>
/// <param name="maxSampleCount">Where the field ends, if its file goes further.</param>
internal sealed class RawField(
    DataFile file, SampleType type, int samplesPerFrame, FormatFragment fragment, Func<long> maxSampleCount)
    : DirfileField(samplesPerFrame)
{
    private const int BufferBytes = 1 << 16;

    private readonly int _width = type.StoredBytes();

    public SampleType Type => type;

    public override long SampleCount => Math.Min(maxSampleCount(), FirstStored + (file.ByteCount / _width));

    private long FirstStored => fragment.FrameOffset * SamplesPerFrame;

    public override int Read(long first, Span<double> destination) => Read(first, destination, double.NaN);

    public override int ReadIntegers(long first, Span<long> destination) => Read(first, destination, 0);

    private int Read<T>(long first, Span<T> destination, T absent)
        where T : INumberBase<T>
    {
        destination = destination[..(int)Math.Clamp(maxSampleCount() - first, 0, destination.Length)];
        var done = (int)Math.Clamp(FirstStored - first, 0, destination.Length);
        destination[..done].Fill(absent);
        var buffer = ArrayPool<byte>.Shared.Rent(BufferBytes);
        while (done < destination.Length)
        {
            var bytes = buffer.AsSpan(0, Math.Min(destination.Length - done, BufferBytes / _width) * _width);
            var count = file.Read((first + done - FirstStored) * _width, bytes) / _width;
            if (count == 0)
            {
                break;
            }

            MakeLittleEndian(bytes[..(count * _width)]);
            type.Decode(bytes, destination.Slice(done, count));
            done += count;
        }

        ArrayPool<byte>.Shared.Return(buffer);
        return done;
    }

    private void MakeLittleEndian(Span<byte> bytes)
    {
        if (fragment.IsBigEndian)
        {
            ReverseEach(bytes, _width);
        }

        if (fragment.IsArm && type == SampleType.F64)
        {
            ReverseEach(bytes, 8);
            ReverseEach(bytes, 4);
        }
    }

    private static void ReverseEach(Span<byte> bytes, int width)
    {
        for (var at = 0; at < bytes.Length; at += width)
        {
            bytes.Slice(at, width).Reverse();
        }
    }
}

/// <summary>INDEX: the number of each frame.</summary>
internal sealed class IndexField(Func<long> frameCount) : DirfileField(samplesPerFrame: 1)
{
    public override long SampleCount => frameCount();

    public override int Read(long first, Span<double> destination)
    {
        var count = (int)Math.Clamp(SampleCount - first, 0, destination.Length);
        for (var i = 0; i < count; i++)
        {
            destination[i] = first + i;
        }

        return count;
    }
}
