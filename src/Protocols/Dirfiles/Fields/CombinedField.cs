using System.Buffers;

namespace PolActors.Protocols.Dirfiles.Fields;

/// <summary>A function of two fields, at the rate of the first: MULTIPLY, DIVIDE, or the sum in a LINCOM.</summary>
internal sealed class CombinedField(Field left, Field right, Func<double, double, double> function)
    : Field(left.SamplesPerFrame, left, right)
{
    public override long SampleCount => Math.Min(left.SampleCount, right.SampleCountAt(SamplesPerFrame));

    public override int Read(long first, Span<double> destination)
    {
        var count = left.Read(first, destination);
        var other = ArrayPool<double>.Shared.Rent(count);
        count = right.ReadAt(SamplesPerFrame, first, other.AsSpan(0, count));
        for (var i = 0; i < count; i++)
        {
            destination[i] = function(destination[i], other[i]);
        }

        ArrayPool<double>.Shared.Return(other);
        return count;
    }
}
