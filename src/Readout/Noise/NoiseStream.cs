using System.Numerics.Tensors;
using PolActors.Numerics;

namespace PolActors.Readout.Noise;

/// <summary>
/// Endless Gaussian noise with a model's spectrum, stationary from its first sample. The seeds fix it, however it is
/// cut into blocks.
/// </summary>
internal sealed class NoiseStream
{
    private const int Stride = 512;

    private readonly double _sigma;
    private readonly SeededRandom _white;
    private readonly SeededRandom _drift;
    private readonly PowerLawFilter? _powerLaw;

    public NoiseStream(NoiseModel model, double sampleRateHz, params ReadOnlySpan<long> seeds)
    {
        // The one-sided PSD spreads the variance over half the sample rate.
        _sigma = model.WhitePerRootHz * Math.Sqrt(sampleRateHz / 2);
        _white = new SeededRandom([.. seeds, 0]);
        _drift = new SeededRandom([.. seeds, 1]);
        _powerLaw = model.KneeHz > 0 ? new PowerLawFilter(model.KneeHz, model.Slope, sampleRateHz, _drift) : null;
    }

    /// <param name="driftGains">Scales the 1/f part of each sample. Empty for steady noise.</param>
    public void AddTo(Span<double> samples, ReadOnlySpan<double> driftGains = default)
    {
        Span<double> buffer = stackalloc double[Stride];
        Span<double> whiteBuffer = stackalloc double[Stride];
        for (var start = 0; start < samples.Length; start += Stride)
        {
            var part = samples.Slice(start, Math.Min(Stride, samples.Length - start));
            var drift = buffer[..part.Length];
            if (_powerLaw is not null)
            {
                _drift.FillGaussian(drift);
                _powerLaw.Apply(drift);
                if (!driftGains.IsEmpty)
                {
                    TensorPrimitives.Multiply(drift, driftGains.Slice(start, part.Length), drift);
                }
            }

            var noise = whiteBuffer[..part.Length];
            _white.FillGaussian(noise);
            TensorPrimitives.AddMultiply(noise, drift, _sigma, noise);
            TensorPrimitives.Add(part, noise, part);
        }
    }
}
