using System.Buffers;
using System.Runtime.InteropServices;

namespace PolActors.Storage.Dirfiles.Fields;

/// <summary>A stream of samples. Reading changes nothing, so any number of threads may read at once.</summary>
internal abstract class DirfileField(int samplesPerFrame, params DirfileField[] inputs)
{
    public int SamplesPerFrame => samplesPerFrame;

    /// <summary>How many fields one read goes through, itself included.</summary>
    public int Cost { get; } = 1 + inputs.Sum(input => input.Cost);

    public abstract long SampleCount { get; }

    /// <summary>Returns the number of samples read, which falls short only at the end of the field.</summary>
    public abstract int Read(long first, Span<double> destination);

    /// <summary>As <see cref="Read"/>, for fields whose bits matter.</summary>
    public virtual int ReadIntegers(long first, Span<long> destination)
    {
        var values = MemoryMarshal.Cast<long, double>(destination);
        var count = Read(first, values);
        for (var i = 0; i < count; i++)
        {
            destination[i] = (long)values[i];
        }

        return count;
    }

    /// <summary>The length of this field if it were read at another rate, in samples per frame.</summary>
    public long SampleCountAt(int rate) => (long)((Int128)SampleCount * rate / SamplesPerFrame);

    /// <summary>Reads at another rate: sample n there is sample ⌊n · own rate / rate⌋ here.</summary>
    public int ReadAt(int rate, long first, Span<double> destination)
    {
        if (rate == SamplesPerFrame)
        {
            return Read(first, destination);
        }

        var source = ArrayPool<double>.Shared.Rent(4096);
        long start = 0, end = 0, last = (first + destination.Length - 1) * SamplesPerFrame / rate;
        var count = 0;
        for (; count < destination.Length; count++)
        {
            var sample = (first + count) * SamplesPerFrame / rate;
            if (sample >= end)
            {
                // Reading ahead would multiply the work at each level of nested fields with mixed rates.
                var wanted = source.AsSpan(0, (int)Math.Clamp(last - sample + 1, 1, source.Length));
                (start, end) = (sample, sample + Read(sample, wanted));
            }

            if (sample >= end)
            {
                break;
            }

            destination[count] = source[sample - start];
        }

        ArrayPool<double>.Shared.Return(source);
        return count;
    }
}
