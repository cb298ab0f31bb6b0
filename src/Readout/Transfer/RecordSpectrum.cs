using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using PolActors.Readout.Fitting;

namespace PolActors.Readout.Transfer;

/// <summary>
/// A record as Y = gain · H U + T + noise, with no window. T is what a record that is not periodic adds: a decay for
/// each pole, a steady drift, and a few samples at its ends. It is linear in its sizes, which are solved for.
/// </summary>
internal sealed class RecordSpectrum : IResponseData
{
    // The accuracy of a band's two tones.
    private const double LeastRelativeError = 2e-5;
    private const int MostEndSamples = 16;

    private readonly List<DriveBand> _bands;
    private readonly double[] _weights;
    private readonly double[] _target;
    private readonly double[][] _fixedColumns;
    private readonly List<double[]> _modelColumns = [];

    /// <param name="noise">A spectrum with the power of the noise.</param>
    /// <param name="delay">A delay carries as many samples past each end of the record.</param>
    public RecordSpectrum(List<DriveBand> bands, Complex[] output, Complex[] noise, double delay)
    {
        _bands = bands;
        var projected = bands.ConvertAll(band => band.Project(output));
        var least = 1e-14 * projected.Max(DriveBand.Power);
        _weights =
        [
            .. BandNoise.Of(noise, bands).Zip(projected, (power, value) =>
                1 / Math.Sqrt(power / 2 + least + DriveBand.Power(LeastRelativeError * value))),
        ];
        _target = Column(b => projected[b]);
        var terms = Math.Min(5 + (int)Math.Abs(delay), MostEndSamples);
        _fixedColumns =
        [
            .. Enumerable.Range(0, terms).Select(term => Column(b =>
                bands[b].LowerShare * FixedTerm(term, bands[b].Lower) + bands[b].UpperShare * FixedTerm(term, bands[b].Upper))),
        ];
    }

    public IReadOnlyList<DriveHold> Holds { get; } = Enum.GetValues<DriveHold>();

    public (double Low, double High) Band => (_bands[0].Omega, Math.PI);

    public (double[] Residuals, double Gain) Compare(ResponseModel model, double? gain = null)
    {
        var (residuals, sizes) = Solve(new SampledResponse(model), gain);
        return (residuals, gain ?? sizes[^1]);
    }

    /// <summary>gain · H U + T at every mode.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Complex[] Predict(ResponseModel model, Complex[] drive, int sampleCount)
    {
        var response = new SampledResponse(model);
        var sizes = Solve(response, null).Sizes;
        var modes = new Complex[drive.Length];
        Span<Complex> decays = stackalloc Complex[response.PoleCount];
        for (var k = 1; k < modes.Length; k++)
        {
            // The bilinear transform has no value at the Nyquist frequency itself.
            var tone = new Tone(Math.Min(Math.Tau * k / sampleCount, Math.PI - 1e-6));
            modes[k] = sizes[^1] * response.At(tone, decays) * drive[k];
            for (var term = 0; term < sizes.Length - 1; term++)
            {
                var decay = term - _fixedColumns.Length;
                modes[k] += sizes[term] * (decay < 0 ? FixedTerm(term, tone) : decays[decay]);
            }
        }

        return modes;
    }

    /// <summary>The response that each band measured, once T is taken out.</summary>
    public List<ResponsePoint> Points(ResponseModel model, double rateHz)
    {
        var (residuals, gain) = Compare(model);
        var response = new SampledResponse(model);
        return
        [
            .. _bands.Select((band, b) =>
            {
                var (fitted, error) = (gain * response.At(band.Omega), 1 / (_weights[b] * band.Amplitude));
                var measured = fitted + error * new Complex(residuals[b], residuals[_bands.Count + b]);
                return new ResponsePoint(band.Omega * rateHz / Math.Tau, measured, fitted, error);
            }),
        ];
    }

    /// <summary>The drift, then the last sample, the first, the second and so on.</summary>
    private static Complex FixedTerm(int term, Tone tone)
    {
        var value = term == 0 ? SampledResponse.Reciprocal(1 - tone.Back) : Complex.Conjugate(tone.Back);
        for (var k = 1; k < term; k++)
        {
            value *= tone.Back;
        }

        return value;
    }

    private double[] Column(Func<int, Complex> valueAt)
    {
        var column = new double[2 * _bands.Count];
        for (var b = 0; b < _bands.Count; b++)
        {
            Put(column, b, valueAt(b));
        }

        return column;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Put(double[] column, int band, Complex value) =>
        (column[band], column[_weights.Length + band]) = (_weights[band] * value.Real, _weights[band] * value.Imaginary);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (double[] Residuals, double[] Sizes) Solve(SampledResponse response, double? gain)
    {
        var poles = response.PoleCount;
        while (_modelColumns.Count <= poles)
        {
            _modelColumns.Add(new double[_target.Length]);
        }

        Span<Complex> lower = stackalloc Complex[poles], upper = stackalloc Complex[poles];
        for (var b = 0; b < _bands.Count; b++)
        {
            var band = _bands[b];
            var driven = response.At(band.Lower, lower) + response.At(band.Upper, upper);
            Put(_modelColumns[poles], b, driven * (band.Amplitude / 2));
            for (var j = 0; j < poles; j++)
            {
                Put(_modelColumns[j], b, band.LowerShare * lower[j] + band.UpperShare * upper[j]);
            }
        }

        var target = new double[_target.Length];
        TensorPrimitives.MultiplyAdd(_modelColumns[poles], -gain ?? 0, _target, target);
        var equations = new NormalEquations([.. _fixedColumns, .. _modelColumns.Take(gain is null ? poles + 1 : poles)]);
        var sizes = equations.Solve(target);
        return (equations.Residuals(target, sizes), sizes);
    }
}
