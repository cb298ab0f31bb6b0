namespace PolActors.Protocols.Dirfiles.Fields;

/// <summary>Sample n is the input's sample n + shift, and NaN before the input begins.</summary>
internal sealed class PhaseField(Field input, long shift) : Field(input.SamplesPerFrame, input)
{
    public override long SampleCount => Math.Max(0, input.SampleCount - shift);

    public override int Read(long first, Span<double> destination)
    {
        var absent = (int)Math.Clamp(-(first + shift), 0, destination.Length);
        destination[..absent].Fill(double.NaN);
        return absent == destination.Length
            ? absent
            : absent + input.Read(first + shift + absent, destination[absent..]);
    }
}
