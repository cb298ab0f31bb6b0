namespace PolActors.Protocols.Dirfiles.Fields;

/// <summary>INDEX: the number of each frame.</summary>
internal sealed class IndexField(Func<long> frameCount) : Field(samplesPerFrame: 1)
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
