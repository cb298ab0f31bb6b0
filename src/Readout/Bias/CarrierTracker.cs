using System.Numerics;
using System.Runtime.CompilerServices;
using PolActors.Numerics.Fourier;

namespace PolActors.Readout.Bias;

/// <summary>
/// The lock-in's oscillator, e^(iθ). The bias's phase and frequency are measured at evenly spaced knots, and θ is the
/// cubic through them. Unlike a phase-locked loop it has no state, and it is a pure sine whatever the bias's shape.
/// </summary>
internal sealed class CarrierTracker
{
    /// <summary>Follows a bias that drifts by 0.5 Hz/s or more, and resolves it from a line 10 Hz away.</summary>
    private const double MinSpacingS = 0.1;

    /// <summary>Puts the carrier's image 16 bins away, where the window leaks 10⁻⁴.</summary>
    private const int MinCyclesPerSpacing = 4;

    /// <summary>The least bias that a reference is assumed to have, unless its frequency is stated.</summary>
    private const double SlowBiasHz = 10;

    /// <summary>A jump that slips less leaves the phase within 0.1 rad, and the amplitude within 0.5%.</summary>
    private const double MaxSlipRad = 0.07;

    /// <summary>5σ. Noise gives the slip 2.6 times the error of one knot's phase.</summary>
    private const double SlipPerPhaseError = 5 * 2.6;

    /// <summary>The recurrence's rounding error grows as the cube of its length, to 10⁻⁹ in this many steps.</summary>
    private const int RecurrenceSamples = RealFourier.MinLength / 2;

    private readonly double? _fixedCycles;
    private readonly (double Low, double High) _searched;

    public CarrierTracker(Demodulation settings)
    {
        var (rateHz, (lowHz, highHz)) = (settings.BoardRateHz, settings.UsableBand);
        var slowestHz = settings.FrequencyHz ?? Math.Max(settings.RateHz, SlowBiasHz);
        var wanted = rateHz * Math.Max(MinSpacingS, MinCyclesPerSpacing / slowestHz);
        Spacing = RealFourier.LengthHolding(2 * (int)Math.Min(wanted, 4 * Demodulation.MaxDecimation)) / 2;

        // A reference is searched in full, or a harmonic could pass for a bias that is too slow.
        (Band, _searched) = ((lowHz, highHz), (0, 0.5));
        if (settings.FrequencyHz is { } hz)
        {
            Band = (hz * (1 - Demodulation.FrequencyTolerance), hz * (1 + Demodulation.FrequencyTolerance));
            _searched = (Band.LowHz / rateHz, Band.HighHz / rateHz);
        }

        _fixedCycles = settings is { Reference: null, PhaseDeg: not null } ? settings.FrequencyHz / rateHz : null;
        HzPerOmega = rateHz / Math.Tau;
    }

    /// <summary>The samples from one knot to the next. A knot's window reaches this far to each side.</summary>
    public int Spacing { get; }

    /// <summary>Where a bias is accepted.</summary>
    public (double LowHz, double HighHz) Band { get; }

    public double HzPerOmega { get; }

    /// <summary>Fills the block's oscillator, with NaN where there is no bias or its phase jumps.</summary>
    /// <param name="bias">From two spacings before the block to two after it. NaN where missing.</param>
    /// <param name="length">Of the whole record.</param>
    public void Track(ReadOnlySpan<double> bias, long length, CarrierBlock block)
    {
        var finder = new ToneFinder(2 * Spacing);
        var start = ToneAt(block.FirstSample, bias, length, block, finder);
        for (var done = 0; done < block.Count; done += Spacing)
        {
            var end = ToneAt(block.FirstSample + done + Spacing, bias, length, block, finder);
            var oscillator = block.Oscillator.Slice(done, Spacing);
            var isLocked = start is not null && end is not null && TryJoin(start.Value, end.Value, oscillator);
            block.Omega.Slice(done, Spacing).Fill(isLocked ? (start!.Value.Omega + end!.Value.Omega) / 2 : double.NaN);
            if (!isLocked)
            {
                oscillator.Fill(Complex.NaN);
            }

            start = end;
        }
    }

    private CarrierTone? ToneAt(
        long knot, ReadOnlySpan<double> bias, long length, CarrierBlock block, ToneFinder finder)
    {
        if (_fixedCycles is { } cycles)
        {
            return new CarrierTone(Math.Tau * (cycles * knot % 1), Math.Tau * cycles);
        }

        if (knot < 0 || knot >= length + Spacing)
        {
            return null;
        }

        // At each end of the record, the window moves inwards.
        var centre = Math.Max(Spacing, Math.Min(knot, length - Spacing));
        var window = bias.Slice((int)(centre - block.FirstSample) + Spacing, 2 * Spacing);
        return finder.Find(window, _searched) is { } tone
            && tone.Omega * HzPerOmega is var hz && hz >= Band.LowHz && hz <= Band.HighHz
            ? tone.After(knot - centre)
            : null;
    }

    /// <summary>Hermite's cubic, θ = θ₀ + ω₀ t + a t² + b t³, if each tone predicts the other's phase.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static bool TryJoin(CarrierTone start, CarrierTone end, Span<Complex> oscillator)
    {
        double span = oscillator.Length;
        var slip = Math.IEEERemainder(end.PhaseRad - start.After(span).PhaseRad, Math.Tau);
        var bend = (end.Omega - start.Omega) * span;
        var tolerance = MaxSlipRad + SlipPerPhaseError * Math.Min(start.PhaseError, end.PhaseError);
        if (!(Math.Max(Math.Abs(slip), Math.Abs(slip - bend)) < tolerance))
        {
            return false;
        }

        static Complex Unit(double angleRad) => Complex.FromPolarCoordinates(1, angleRad);
        var (a, b) = ((3 * slip - bend) / (span * span), (bend - 2 * slip) / (span * span * span));
        for (double t = 0; t < span; t += RecurrenceSamples)
        {
            var phasor = Unit(start.PhaseRad + t * (start.Omega + t * (a + t * b)));
            var first = Unit(start.Omega + a * (2 * t + 1) + b * (3 * t * (t + 1) + 1));
            var (second, third) = (Unit(2 * a + 6 * b * (t + 1)), Unit(6 * b));
            foreach (ref var value in oscillator.Slice((int)t, RecurrenceSamples))
            {
                (value, phasor, first, second) = (phasor, phasor * first, first * second, second * third);
            }
        }

        return true;
    }
}
