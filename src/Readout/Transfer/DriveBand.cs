using System.Numerics;
using MathNet.Numerics;

namespace PolActors.Readout.Transfer;

/// <summary>
/// Neighbouring modes, kept as one or two sums. A smooth function of frequency is known over the band from two tones,
/// which are the nodes of Gauss's rule for the drive's power |U|².
/// </summary>
internal sealed class DriveBand
{
    // Conventions. Wider bands are fewer, and two tones describe them less well.
    private const double RelativeWidth = 0.05;
    private const int MinWideCount = 4;

    // Near the Nyquist frequency a response depends on details of the sampling that no model holds.
    // Leaving out the top tenth is a convention.
    private const double HighestCycles = 0.45;

    private DriveBand(Complex[] drive, int first, int end, double omegaPerMode)
    {
        (First, End) = (first, end);
        var modes = drive[first..end];
        var power = modes.Sum(z => z.MagnitudeSquared()) + 1e-200;
        var centre = modes.Select((mode, k) => mode.MagnitudeSquared() * k).Sum() / power;
        var spread = Math.Sqrt(
            modes.Select((mode, k) => mode.MagnitudeSquared() * (k - centre) * (k - centre)).Sum() / power + 1e-6);
        (Amplitude, Omega) = (Math.Sqrt(power), (first + centre) * omegaPerMode);
        (Lower, Upper) = (new Tone(Omega - spread * omegaPerMode), new Tone(Omega + spread * omegaPerMode));

        var along = Array.ConvertAll(modes, mode => mode / Amplitude);
        Along = new ModeSum(first, along, modes, centre, spread);
        if (Count >= MinWideCount)
        {
            var overlap = Complex.Conjugate(along.Aggregate(Complex.Add));
            var norm = Math.Sqrt(Math.Max(Count - overlap.MagnitudeSquared(), 1e-9));
            Across = new ModeSum(first, Array.ConvertAll(along, u => (1 - u * overlap) / norm), modes, centre, spread);
        }
    }

    public int First { get; }

    public int End { get; }

    public int Count => End - First;

    /// <summary>|U|, the root of the drive's power in the band.</summary>
    public double Amplitude { get; }

    public double Omega { get; }

    public Tone Lower { get; }

    public Tone Upper { get; }

    /// <summary>Σ U* Y / |U|, which keeps what the modes say of the response.</summary>
    public ModeSum Along { get; }

    /// <summary>
    /// The rest of their mean, which keeps what they say of the record's ends. Null in a narrow band.
    /// </summary>
    public ModeSum? Across { get; }

    public static List<DriveBand> Cover(Complex[] drive, int sampleCount)
    {
        List<DriveBand> bands = [];
        var end = (int)(HighestCycles * sampleCount);
        for (var first = 1; first < end; first = bands[^1].End)
        {
            var next = Math.Min(end, first + Math.Max(1, (int)(RelativeWidth * first)));
            bands.Add(new DriveBand(drive, first, next, Math.Tau / sampleCount));
        }

        return bands;
    }
}
