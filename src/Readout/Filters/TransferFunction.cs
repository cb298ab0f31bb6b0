using System.Numerics;

namespace PolActors.Readout.Filters;

/// <summary>A channel's analog response H = S Z: the bolometer's poles S, then the readout Z.</summary>
internal sealed record TransferFunction
{
    /// <summary>No filtering: H = 1.</summary>
    public static TransferFunction Flat { get; } = new();

    public IReadOnlyList<ThermalPole> BolometerPoles { get; init; } = [];

    public AcCoupling? Coupling { get; init; }

    public ButterworthLowPass? AntiAlias { get; init; }

    public Complex ResponseAt(double frequencyHz) => BolometerResponseAt(frequencyHz) * ReadoutResponseAt(frequencyHz);

    public Complex BolometerResponseAt(double frequencyHz)
    {
        var response = Complex.One;
        for (var i = 0; i < BolometerPoles.Count; i++)
        {
            response *= BolometerPoles[i].ResponseAt(frequencyHz);
        }

        return response;
    }

    public Complex ReadoutResponseAt(double frequencyHz) =>
        (Coupling?.ResponseAt(frequencyHz) ?? 1) * (AntiAlias?.ResponseAt(frequencyHz) ?? 1);
}
