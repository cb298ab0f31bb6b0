using MathNet.Numerics.Distributions;
using MathNet.Numerics.RootFinding;
using MathNet.Numerics.Statistics;

namespace PolActors.Readout.Noise.Measuring;

/// <param name="Amplitude">Of the sine, from zero to peak.</param>
/// <param name="HalfWidthModes">The modes on each side that the line and its spectral leakage contaminate.</param>
internal sealed record SpectralLine(double FrequencyHz, Measured Amplitude, int HalfWidthModes);

/// <summary>Detects spectral lines by an F-test of each peak against its flanks and stronger lines' leakage.</summary>
internal sealed class LineFinder
{
    /// <summary>The probability of a false line in a whole spectrum. A convention.</summary>
    private const double FalseAlarm = 1e-4;

    /// <summary>The least peak over background, however many averages there are. A convention.</summary>
    private const double MinContrast = 1.5;

    /// <summary>An ad hoc cut in the averages: overlap gives a longer tail than a gamma distribution's.</summary>
    private const double TailFactor = 0.75;

    private const double NegligibleLeakage = 0.02; // Of the background. A convention.
    private const int MainLobe = 2; // The half width of a Hann window's main lobe, in modes.
    private const int MinFlank = 2, MaxFlank = 128, MaxLines = 1000; // Conventions.

    private readonly NoiseSpectrum _spectrum;
    private readonly double[] _psd;
    private readonly Dictionary<int, double> _thresholds = [];
    private readonly List<(int Mode, double Centre, double Power)> _found = [];

    private LineFinder(NoiseSpectrum spectrum) => (_spectrum, _psd) = (spectrum, spectrum.Psd[..^1]);

    /// <returns>In order of frequency.</returns>
    public static SpectralLine[] Find(NoiseSpectrum spectrum)
    {
        var finder = new LineFinder(spectrum);
        var strongestFirst = finder.Peaks().OrderByDescending(mode => spectrum.Psd[mode]);
        var lines = strongestFirst.Select(finder.Confirm).OfType<SpectralLine>().Take(MaxLines);
        return [.. lines.OrderBy(line => line.FrequencyHz)];
    }

    /// <summary>The envelope of a Hann window's power response at k modes: 1 / (π k (k² − 1))².</summary>
    private static double Leakage(double offset) =>
        offset < 1.5 ? 1 : Math.Pow(Math.PI * offset * (offset * offset - 1), -2);

    private static int FlankOf(int mode) => Math.Clamp((mode - MainLobe) / 2, MinFlank, MaxFlank);

    /// <summary>Candidates: local maxima well above the running geometric mean, which is cheap.</summary>
    private IEnumerable<int> Peaks()
    {
        var logSums = new double[_psd.Length + 1];
        for (var mode = 0; mode < _psd.Length; mode++)
        {
            logSums[mode + 1] = logSums[mode] + Math.Log(_psd[mode] + double.Epsilon);
        }

        var minLogRatio = Math.Log(Threshold(MaxFlank)) / 2;
        for (var mode = 1 + MinFlank + MainLobe; mode < _psd.Length; mode++)
        {
            var halfWidth = MainLobe + FlankOf(mode);
            var (from, to) = (mode - halfWidth, Math.Min(_psd.Length, mode + halfWidth + 1));
            if (logSums[mode + 1] - logSums[mode] > minLogRatio + (logSums[to] - logSums[from]) / (to - from)
                && _psd[mode] >= _psd[(mode - MainLobe)..Math.Min(_psd.Length, mode + MainLobe + 1)].Max())
            {
                yield return mode;
            }
        }
    }

    private SpectralLine? Confirm(int mode)
    {
        var (flank, past) = (FlankOf(mode), mode + MainLobe + 1);
        var below = Level(mode - MainLobe - flank, mode - MainLobe);
        var above = past + flank <= _psd.Length ? Level(past, past + flank) : below;

        // The higher flank, so that a slope or a filter's edge makes no line.
        var background = Math.Max(below, above)
            + _found.Sum(line => line.Power * Leakage(Math.Abs(mode - line.Centre)));
        foreach (var (other, _, _) in _found.Where(line => Math.Abs(line.Mode - mode) <= MaxFlank))
        {
            // A wandering line is one line: the spectrum must dip between two.
            background = Math.Max(background, _psd[Math.Min(mode, other)..Math.Max(mode, other)].Min());
        }

        if (!(_psd[mode] > Threshold(flank) * background))
        {
            return null;
        }

        var floor = Math.Sqrt(below * above);
        int[] lobe = [.. Enumerable.Range(mode - MainLobe, 2 * MainLobe + 1).Where(k => k < _spectrum.Psd.Length)];
        var power = lobe.Sum(k => Math.Max(0, _spectrum.Psd[k] - floor));
        var centre = lobe.Sum(k => k * Math.Max(0, _spectrum.Psd[k] - floor)) / power;
        _found.Add((mode, centre, power));

        var halfWidth = MainLobe + 1;
        while (halfWidth < mode && (power * Leakage(halfWidth) > NegligibleLeakage * floor
            || (halfWidth < flank
                && Math.Min(_psd[mode - halfWidth], _psd.ElementAtOrDefault(mode + halfWidth)) > 2 * floor)))
        {
            halfWidth++;
        }

        var amplitude = new Measured(
            Math.Sqrt(2 * power * _spectrum.ResolutionHz),
            Math.Sqrt(floor * _spectrum.ResolutionHz / _spectrum.BandAverages));
        return new SpectralLine(centre * _spectrum.ResolutionHz, amplitude, halfWidth);
    }

    /// <summary>The mean PSD from the median, which resists lines, by the Wilson-Hilferty approximation.</summary>
    private double Level(int from, int to) =>
        ArrayStatistics.MedianInplace(_psd[from..to]) / Math.Pow(1 - 1 / (9 * _spectrum.Averages), 3);

    /// <summary>The ratio of a mode to its flank's level is approximately F-distributed.</summary>
    private double Threshold(int flank)
    {
        if (!_thresholds.TryGetValue(flank, out var threshold))
        {
            // The few modes with narrow flanks are allowed as many false alarms as all the others.
            var trials = flank < MaxFlank ? Math.Min(_psd.Length, 2 * MaxFlank) : _psd.Length;
            var peakFreedom = 2 * Math.Max(1, TailFactor * _spectrum.Averages);
            var flankFreedom = 2 * (_spectrum.Averages + flank * _spectrum.BandAverages);
            double Excess(double logRatio) =>
                FisherSnedecor.CDF(flankFreedom, peakFreedom, Math.Exp(-logRatio)) - FalseAlarm / trials;
            _thresholds[flank] = threshold = Excess(Math.Log(MinContrast)) > 0
                ? Math.Exp(Bisection.FindRoot(Excess, 0, 50, accuracy: 1e-3))
                : MinContrast;
        }

        return threshold;
    }
}
