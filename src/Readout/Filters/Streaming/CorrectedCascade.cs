using System.Numerics;

namespace PolActors.Readout.Filters.Streaming;

/// <summary>Recursive sections, and a <see cref="CorrectionFilter"/> that supplies the rest of a response.</summary>
/// <param name="responseAt">The whole response, of cycles per sample.</param>
internal sealed class CorrectedCascade(IRecursiveSection[] sections, Func<double, Complex> responseAt)
{
    private readonly CorrectionFilter _correction = new(cycles =>
        sections.Aggregate(responseAt(cycles), (rest, section) => rest / section.ResponseAt(cycles)));

    /// <summary>Sets the steady state for a constant input.</summary>
    public void Settle(double input)
    {
        var level = _correction.Settle(input);
        foreach (var section in sections)
        {
            level = section.Settle(level);
        }
    }

    /// <summary>Filters the next block in place. The output does not depend on the blocks' lengths.</summary>
    public void Apply(Span<double> samples)
    {
        _correction.Apply(samples);
        foreach (var section in sections)
        {
            section.Apply(samples);
        }
    }
}
