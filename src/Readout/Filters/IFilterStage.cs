using System.Numerics;

namespace PolActors.Readout.Filters;

/// <summary>One analog stage of a channel, with unit gain in its passband.</summary>
internal interface IFilterStage
{
    /// <summary>The response to exp(+2πi f t), so a delay has a negative phase.</summary>
    Complex ResponseAt(double frequencyHz);
}
