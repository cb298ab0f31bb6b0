using MathNet.Numerics.LinearAlgebra;
using PolActors.Mapping.Results;
using PolActors.Mapping.Solving;
using PolActors.Mapping.Steps;
using PolActors.Numerics;

namespace PolActors.Mapping.Checking;

/// <summary>
/// The signal transfer function: a test sky passes through a solve's readout, gaps, weights and pointing, and each band
/// of angular scale gets a gain, output over input. With fixed weights the map is linear in the data, so the real sky
/// has the same gains.
/// </summary>
internal sealed class SignalTransfer
{
    /// <summary>Half of a smaller field is under four pixels, which is too few to draw a wave.</summary>
    public const int MinPixels = MinWavelengthPixels * MinWavelengthPixels;

    /// <summary>A convention: a map whose gain is further than this from 1 is biased.</summary>
    private const double MaxLoss = 0.05;

    /// <summary>In pixels; a convention. Shorter waves are smoothed by the pixels themselves.</summary>
    private const int MinWavelengthPixels = 8;

    /// <summary>For each band and Stokes parameter: 45° apart, as a loss depends on the scan direction.</summary>
    private const int WavesInBand = 4;

    /// <summary>The most that a gain may move in the last half of the iterations: 4% of MaxLoss.</summary>
    private const double GainTolerance = 2e-3;

    private const int MinIterations = 4;
    private const int MaxIterations = 200;

    private readonly SolvedField _field;
    private readonly double[] _edgesRad;
    private readonly TestSky _sky;

    /// <summary>The test sky's mean over each pixel.</summary>
    private readonly double[] _truth;

    /// <summary>For each Stokes parameter, the rows that fit each band's amplitude, with a quadratic.</summary>
    private readonly Matrix<double>[] _fits;

    private SignalTransfer(SolvedField field)
    {
        // Bands of about an octave, up to half the field. A narrow field has that one wavelength.
        var shortest = Math.Min(MinWavelengthPixels, field.WidthPixels / 2);
        var span = field.WidthPixels / 2 / shortest;
        var bands = Math.Max(1, (int)Math.Round(Math.Log2(span)));
        var shortestRad = shortest * field.PixelWidthRad;
        _edgesRad = [.. Enumerable.Range(0, bands + 1).Select(k => shortestRad * Math.Pow(span, (double)k / bands))];
        (_field, _truth) = (field, new double[3 * field.Centres.Length]);
        (_sky, _fits) = (new TestSky([.. Waves()]), new Matrix<double>[field.StokesCount]);
        foreach (var waves in _sky.Waves.GroupBy(wave => wave.Stokes))
        {
            var columns = field.Quadratic(emptyColumns: bands);
            foreach (var wave in waves)
            {
                foreach (var (pixel, centre) in field.Centres.Index())
                {
                    var value = wave.MeanOver(centre, field.PixelWidthRad);
                    columns[pixel, wave.Band] += value;
                    _truth[3 * pixel + wave.Stokes] += value;
                }
            }

            _fits[waves.Key] = field.FitOf(columns, bands, waves.Key);
        }
    }

    /// <param name="estimate">Empty, with the solution's pointing.</param>
    /// <param name="isPixelated">Whether to hold the test sky constant in each pixel, as the run's is.</param>
    public static async Task<SignalBand[]> MeasureAsync(
        Solution solution, SolvedField field, MapEstimate estimate, bool isPixelated)
    {
        var test = new SignalTransfer(field);

        // From the truth, the solve has only the loss to find. A pixel's mean is its centre's value plus C g.
        test._truth.CopyTo(estimate.Means, 0);
        TensorPrimitives.Subtract(test._truth, estimate.Sky().AsSpan(0, test._truth.Length), estimate.Means);
        TensorPrimitives.Add(test._truth, estimate.Means, estimate.Means);

        var step = estimate.NextResidualStep(solution.Equations, solution.Equations.Noise) with
        {
            TestSky = isPixelated ? TestSky.Pixelated : test._sky,
        };
        var history = new List<double[][]>();
        double Change(double[][] since) =>
            since.Zip(history[^1], (a, b) => TensorPrimitives.Distance<double>(a, b)).Max();
        bool HasSettled() =>
            history.Count >= MinIterations && history[(history.Count / 2 - 1)..].Max(Change) < GainTolerance;
        await estimate.IterateAsync(await estimate.BuildEquationsAsync(step), (iterations, _) =>
        {
            history.Add(test.GainsIn(estimate.Sky()));
            return HasSettled() || iterations.Length >= MaxIterations ? SolveOutcome.Converged : null;
        });
        double[] edgesDeg = [.. test._edgesRad.Select(double.RadiansToDegrees)];

        // Pixels miss more of a shorter wave, as the square of its wavenumber, with no fault of the weights.
        var maxLoss = MaxLoss * Math.Pow(MinWavelengthPixels * field.PixelWidthRad / test._edgesRad[0], 2);
        return [.. history[^1].Select((gains, k) => new SignalBand(edgesDeg[k], edgesDeg[k + 1], gains, maxLoss))];
    }

    /// <summary>Plane waves tangent to the field's centre. Far from it, their wavelengths project longer.</summary>
    private IEnumerable<PlaneWave> Waves()
    {
        var random = new SeededRandom(0);
        for (var band = 0; band + 1 < _edgesRad.Length; band++)
        {
            for (var stokes = 0; stokes < _field.StokesCount; stokes++)
            {
                for (var k = 0; k < WavesInBand; k++)
                {
                    // A third of a step between I, Q and U keeps leakage between them from mimicking signal.
                    var wavelengthRad =
                        _edgesRad[band] * Math.Pow(_edgesRad[band + 1] / _edgesRad[band], (k + 0.5) / WavesInBand);
                    var (sin, cos) = double.SinCosPi((3 * k + band + stokes / 3.0 + band / 2.0) / WavesInBand);
                    var turns = (_field.Middle.North * cos + _field.Middle.East * sin) * (1 / wavelengthRad);
                    yield return new PlaneWave(turns, random.NextDouble(), stokes, band);
                }
            }
        }
    }

    /// <returns>For each band, the gain of each Stokes parameter.</returns>
    private double[][] GainsIn(double[] map)
    {
        var losses = _fits
            .Select((fit, stokes) => fit * (_field.Component(map, stokes) - _field.Component(_truth, stokes)))
            .ToArray();
        double[] GainsOf(int band) => Array.ConvertAll(losses, loss => 1 + loss[band]);
        return [.. Enumerable.Range(0, _edgesRad.Length - 1).Select(GainsOf)];
    }
}
