using MathNet.Numerics.Distributions;
using MathNet.Numerics.RootFinding;
using MathNet.Numerics.Statistics;
using PolActors.Numerics.Fitting;

namespace PolActors.Readout.Noise.Measuring;

/// <param name="Amplitude">Of the sine, from zero to peak.</param>
/// <param name="Reach">The modes to each side that the line and its leakage spoil.</param>
internal sealed record SpectralLine(double FrequencyHz, Measured Amplitude, int Reach);

/// <summary>Finds peaks that neither chance, a slope nor the window's leakage from a stronger line explains.</summary>
internal sealed class LineFinder
{
    /// <summary>The chance of a false line in a whole spectrum.</summary>
    private const double FalseAlarm = 1e-4;

    /// <summary>However well a spectrum is known, a gentle bump in it is no line.</summary>
    private const double MinContrast = 1.5;

    /// <summary>A mean over overlapping segments has the variance of a gamma distribution, but a longer tail.</summary>
    private const double TailShareOfAverages = 0.75;

    private const double HarmlessLeakage = 0.02;
    private const int MainLobe = 2, MinFlank = 2, WidestFlank = 128, MaxLines = 1000;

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

    /// <summary>The envelope of a Hann window's power response, so many modes from its centre.</summary>
    private static double Leakage(double apart) =>
        apart < 1.5 ? 1 : Math.Pow(Math.PI * apart * (apart * apart - 1), -2);

    private static int FlankOf(int mode) => Math.Clamp((mode - MainLobe) / 2, MinFlank, WidestFlank);

    /// <summary>Local maxima well above the geometric mean about them, which is cheap to know everywhere.</summary>
    private IEnumerable<int> Peaks()
    {
        var logSums = new double[_psd.Length + 1];
        for (var mode = 0; mode < _psd.Length; mode++)
        {
            logSums[mode + 1] = logSums[mode] + Math.Log(_psd[mode] + double.Epsilon);
        }

        var least = Math.Log(Threshold(WidestFlank)) / 2;
        for (var mode = 1 + MinFlank + MainLobe; mode < _psd.Length; mode++)
        {
            var reach = MainLobe + FlankOf(mode);
            var (from, to) = (mode - reach, Math.Min(_psd.Length, mode + reach + 1));
            if (logSums[mode + 1] - logSums[mode] > least + (logSums[to] - logSums[from]) / (to - from)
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
        foreach (var (other, _, _) in _found.Where(line => Math.Abs(line.Mode - mode) <= WidestFlank))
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

        var reach = MainLobe + 1;
        while (reach < mode && (power * Leakage(reach) > HarmlessLeakage * floor
            || (reach < flank && Math.Min(_psd[mode - reach], _psd.ElementAtOrDefault(mode + reach)) > 2 * floor)))
        {
            reach++;
        }

        var amplitude = new Measured(
            Math.Sqrt(2 * power * _spectrum.ResolutionHz),
            Math.Sqrt(floor * _spectrum.ResolutionHz / _spectrum.BandAverages));
        return new SpectralLine(centre * _spectrum.ResolutionHz, amplitude, reach);
    }

    /// <summary>The mean of the noise in some modes, from their median, which other lines hardly move.</summary>
    private double Level(int from, int to) =>
        ArrayStatistics.MedianInplace(_psd[from..to]) / Math.Pow(1 - 1 / (9 * _spectrum.Averages), 3);

    /// <summary>A mode over its flank's level has about an F distribution.</summary>
    private double Threshold(int flank)
    {
        if (!_thresholds.TryGetValue(flank, out var threshold))
        {
            // The few modes with narrow flanks get as large a share of the false alarms as all the others.
            var trials = flank < WidestFlank ? Math.Min(_psd.Length, 2 * WidestFlank) : _psd.Length;
            var own = 2 * Math.Max(1, TailShareOfAverages * _spectrum.Averages);
            var flanks = 2 * (_spectrum.Averages + flank * _spectrum.BandAverages);
            double Excess(double logRatio) =>
                FisherSnedecor.CDF(flanks, own, Math.Exp(-logRatio)) - FalseAlarm / trials;
            _thresholds[flank] = threshold = Excess(Math.Log(MinContrast)) > 0
                ? Math.Exp(Bisection.FindRoot(Excess, 0, 50, accuracy: 1e-3))
                : MinContrast;
        }

        return threshold;
    }
}
