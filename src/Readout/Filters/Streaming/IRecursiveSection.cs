using System.Numerics;

namespace PolActors.Readout.Filters.Streaming;

/// <summary>The sampled twin of an analog pole: its state decays at the same rate, z = exp(s T).</summary>
internal interface IRecursiveSection
{
    Complex ResponseAt(double cyclesPerSample);

    /// <summary>Takes the state that an input held for ever would leave, and returns the output then.</summary>
    double Settle(double input);

    void Apply(Span<double> samples);
}
