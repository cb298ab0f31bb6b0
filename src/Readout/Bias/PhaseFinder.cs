using System.Numerics;

namespace PolActors.Readout.Bias;

/// <summary>
/// Finds how far a carrier leads its reference, once: the phase of the mean output, from the start of the record until
/// that mean is precise. So the amplitude keeps its sign, and a later change of phase shows in the quadrature. It
/// is found again for a new frequency, and for a far greater carrier, since the first may have been only pickup.
/// </summary>
internal sealed class PhaseFinder
{
    /// <summary>The outputs that are added before each test. A convention.</summary>
    public const int StepOutputs = 64;

    /// <summary>Costs the amplitude 0.1%. Noise alone never comes near: this is a mean of 20σ.</summary>
    private const double MaxErrorRad = 0.05;

    private const int MinOutputs = 16;

    /// <summary>Wider than the wander of any oscillator. A convention.</summary>
    private const double SameFrequencyFraction = 0.05;

    /// <summary>Beyond any signal on a working bolometer. A convention.</summary>
    private const double MaxGrowth = 10;

    private readonly List<Estimate> _estimates = [];
    private readonly List<(Estimate Estimate, long FirstOutput)> _found = [];

    /// <summary>How many outputs have been added.</summary>
    public long End { get; private set; }

    /// <summary>The next <see cref="StepOutputs"/> outputs, or the last of a record, at a phase of zero.</summary>
    public void Add(LockInSample[] step)
    {
        var good = Array.FindAll(step, sample =>
            sample.Flags == 0 && !_found.Exists(each => each.Estimate.Suits(sample)));
        foreach (var sample in good)
        {
            if (!_estimates.Exists(estimate => estimate.Suits(sample)))
            {
                _estimates.Add(new(sample.CarrierHz, MaxGrowth * good.Max(each => each.Volts.Magnitude)));
            }

            var index = _estimates.FindIndex(estimate => estimate.Suits(sample));
            _estimates[index] = _estimates[index] with { Mean = _estimates[index].Mean.With(sample.Volts) };
        }

        bool IsPrecise(Estimate estimate) => estimate.Mean is { Count: >= MinOutputs, PhaseErrorRad: < MaxErrorRad };
        _found.AddRange(_estimates.Where(IsPrecise).Select(estimate => (estimate, End)));
        _estimates.RemoveAll(IsPrecise);
        End += StepOutputs;
    }

    /// <summary>NaN if the phase had not been found by this output. Null if more steps must be added to tell.</summary>
    public double? PhaseRadAt(long output, LockInSample sample)
    {
        foreach (var (estimate, firstOutput) in _found)
        {
            if (estimate.Suits(sample))
            {
                return output >= firstOutput ? estimate.Mean.Sum.Phase : double.NaN;
            }
        }

        return output < End || double.IsNaN(sample.CarrierHz + sample.Volts.Real) ? double.NaN : null;
    }

    public PhaseFinder Copy()
    {
        var copy = new PhaseFinder { End = End };
        copy._estimates.AddRange(_estimates);
        copy._found.AddRange(_found);
        return copy;
    }

    private readonly record struct Estimate(double CarrierHz, double MaxVolts, PhasorMean Mean = default)
    {
        public bool Suits(LockInSample sample) =>
            Math.Abs(sample.CarrierHz / CarrierHz - 1) < SameFrequencyFraction && sample.Volts.Magnitude <= MaxVolts;
    }
}

/// <summary>The sums Σ z, Σ z² and Σ |z|² of some outputs.</summary>
internal readonly record struct PhasorMean(long Count, Complex Sum, Complex Squares, double Power)
{
    /// <summary>From the scatter across the mean, to which a signal in the amplitude adds nothing.</summary>
    public double PhaseErrorRad => Math.Sqrt(Math.Max(0, PowerAcross)) / Sum.Magnitude;

    /// <summary>Σ Im(z e^(−iφ))², where φ is the mean's phase.</summary>
    public double PowerAcross => (Power - (Squares * Complex.FromPolarCoordinates(1, -2 * Sum.Phase)).Real) / 2;

    public PhasorMean With(Complex z) =>
        new(Count + 1, Sum + z, Squares + z * z, Power + z.Real * z.Real + z.Imaginary * z.Imaginary);
}
