namespace PolActors.Protocols.Dirfiles.Fields;

/// <summary>a₀ + a₁ x + a₂ x² + …: POLYNOM, or one term of a LINCOM.</summary>
internal sealed class PolynomialField(Field input, params double[] coefficients) : Field(input.SamplesPerFrame, input)
{
    public override long SampleCount => input.SampleCount;

    public override int Read(long first, Span<double> destination)
    {
        var count = input.Read(first, destination);
        foreach (ref var value in destination[..count])
        {
            var sum = coefficients[^1];
            for (var power = coefficients.Length - 2; power >= 0; power--)
            {
                sum = (sum * value) + coefficients[power];
            }

            value = sum;
        }

        return count;
    }
}
