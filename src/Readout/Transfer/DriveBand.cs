using System.Numerics;

namespace PolActors.Readout.Transfer;

/// <summary>
/// Neighbouring modes, summed along the drive: Σ U* Y / |U|. That keeps what they say of the response. A smooth
/// function of frequency is known over the band from two tones, which are the nodes of Gauss's rule for |U|².
/// </summary>
internal sealed class DriveBand
{
    private const double RelativeWidth = 0.05;

    // Near the Nyquist frequency a response depends on details of the sampling that no model holds.
    private const double HighestCycles = 0.45;

    private readonly Complex[] _drive;

    private DriveBand(Complex[] drive, Range modes, double omegaPerMode)
    {
        (_drive, First, End) = (drive, modes.Start.Value, modes.End.Value);
        double power = 1e-200, moment = 0, secondMoment = 0;
        Complex sum = 0, sumMoment = 0;
        for (var k = 0; k < Count; k++)
        {
            var mode = drive[First + k];
            var each = Power(mode);
            (power, moment, secondMoment) = (power + each, moment + each * k, secondMoment + each * k * k);
            (sum, sumMoment) = (sum + Complex.Conjugate(mode), sumMoment + Complex.Conjugate(mode) * k);
        }

        var centre = moment / power;
        var spread = Math.Sqrt(Math.Max(secondMoment / power - centre * centre, 1e-6));
        var tilt = (sumMoment - centre * sum) / spread;
        (Amplitude, Omega) = (Math.Sqrt(power), (First + centre) * omegaPerMode);
        (Lower, Upper) = (new Tone(Omega - spread * omegaPerMode), new Tone(Omega + spread * omegaPerMode));
        (LowerShare, UpperShare) = ((sum - tilt) / (2 * Amplitude), (sum + tilt) / (2 * Amplitude));
    }

    public int First { get; }

    public int End { get; }

    public int Count => End - First;

    /// <summary>|U|, the root of the drive's power in the band.</summary>
    public double Amplitude { get; }

    public double Omega { get; }

    public Tone Lower { get; }

    public Tone Upper { get; }

    /// <summary>What a smooth spectrum's value at <see cref="Lower"/> adds to its projection.</summary>
    public Complex LowerShare { get; }

    public Complex UpperShare { get; }

    public static List<DriveBand> Cover(Complex[] drive, int sampleCount)
    {
        List<DriveBand> bands = [];
        var end = (int)(HighestCycles * sampleCount);
        for (var first = 1; first < end; first = bands[^1].End)
        {
            var next = Math.Min(end, first + Math.Max(1, (int)(RelativeWidth * first)));
            bands.Add(new DriveBand(drive, first..next, Math.Tau / sampleCount));
        }

        return bands;
    }

    public static double Power(Complex mode) => mode.Real * mode.Real + mode.Imaginary * mode.Imaginary;

    public Complex Project(Complex[] modes)
    {
        var sum = Complex.Zero;
        for (var k = First; k < End; k++)
        {
            sum += Complex.Conjugate(_drive[k]) * modes[k];
        }

        return sum / Amplitude;
    }
}
