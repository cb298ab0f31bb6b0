namespace PolActors.Protocols.Dirfiles.Fields;

/// <summary>A function of one field, sample by sample: LINTERP, RECIP or INDIR.</summary>
internal sealed class MappedField(Field input, Func<double, double> function) : Field(input.SamplesPerFrame, input)
{
    public override long SampleCount => input.SampleCount;

    public override int Read(long first, Span<double> destination)
    {
        var count = input.Read(first, destination);
        foreach (ref var value in destination[..count])
        {
            value = function(value);
        }

        return count;
    }
}
