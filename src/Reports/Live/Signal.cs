using PolActors.Readout.Noise.Measuring;

namespace PolActors.Reports.Live;

/// <summary>A stream that the live page can plot.</summary>
/// <param name="Unit">Empty if it is not known.</param>
internal sealed record Signal(string Name, string Unit, SampleReader Read)
{
    /// <summary>(this + sign · other) / 2, which is flagged wherever either is.</summary>
    public Signal Halved(string name, int sign, Signal other) => new(name, Unit, (first, destination) =>
    {
        var second = new double[destination.Length];
        Read(first, destination);
        other.Read(first, second);
        for (var t = 0; t < second.Length; t++)
        {
            destination[t] = (destination[t] + sign * second[t]) / 2;
        }
    });

    public Signal InKelvin(double voltsPerK) => new(Name, "K", (first, destination) =>
    {
        Read(first, destination);
        foreach (ref var value in destination)
        {
            value /= voltsPerK;
        }
    });
}
