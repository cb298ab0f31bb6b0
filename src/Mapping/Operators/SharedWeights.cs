using System.Numerics;
using PolActors.Readout.Noise;

namespace PolActors.Mapping.Operators;

/// <summary>
/// N⁻¹ = D⁻¹ − Σ v v† over a group of channels, where D is their own noise and there is a v for each source that they
/// share. It costs as much for each channel however many there are, and nothing above the last shared frequency.
/// </summary>
internal sealed class SharedWeights
{
    private readonly int[] _channels;
    private readonly SharedNoise _noise;
    private readonly NoiseWeights[] _own;
    private readonly double _rateHz;
    private readonly List<(int FirstMode, int ModeCount, Complex[][] Vectors)> _bands = [];
    private readonly int _rank;

    public SharedWeights(int[] channels, SharedNoise noise, NoiseWeights[] own, double rateHz, int transformLength)
    {
        (_channels, _noise, _own, _rateHz) = (channels, noise, own, rateHz);
        for (var cell = 0; cell < FrequencyCells.Count; cell++)
        {
            var first = FrequencyCells.FirstMode(cell, transformLength);
            var count = FrequencyCells.FirstMode(cell + 1, transformLength) - first;
            if (count > 0 && VectorsAt(cell) is [_, ..] vectors)
            {
                _bands.Add((first, count, vectors));
                _rank = Math.Max(_rank, vectors.Length);
            }
        }
    }

    /// <summary>The v of one frequency cell, by the Sherman-Morrison formula, a source at a time.</summary>
    public Complex[][] VectorsAt(int cell)
    {
        var factors = _noise.Factors[_noise.BinAt(FrequencyCells.Centre(cell) * _rateHz)];
        var vectors = new Complex[factors.Length][];
        for (var k = 0; k < factors.Length; k++)
        {
            var source = Array.ConvertAll(factors[k], amplitude => amplitude * Math.Sqrt(_rateHz / 2));
            Complex[] weighted = [.. source.Select((amplitude, c) => amplitude * _own[c].At(cell))];
            foreach (var earlier in vectors.AsSpan(0, k))
            {
                var overlap = Inner(earlier, source);
                weighted = [.. weighted.Zip(earlier, (part, along) => part - along * overlap)];
            }

            var scale = 1 / Math.Sqrt(1 + Inner(source, weighted).Real);
            vectors[k] = Array.ConvertAll(weighted, part => part * scale);
        }

        return vectors;
    }

    /// <summary>Filters the group's streams in the workspace.</summary>
    /// <param name="ownGains">Every channel's D⁻¹, as <see cref="RealFourier.Filter"/> takes it.</param>
    public void Apply(Workspace workspace, RealFourier fourier, float[][] ownGains)
    {
        var modeCount = _bands is [.., var last] ? last.FirstMode + last.ModeCount : 0;
        var modes = ModeRange.In(workspace.Scratch(0, fourier), modeCount);
        ModeRange Source(int k) => ModeRange.In(workspace.Scratch(1 + k, fourier), modeCount);
        for (var k = 0; k < _rank; k++)
        {
            Source(k).Clear();
        }

        for (var c = 0; c < _channels.Length; c++)
        {
            var stream = workspace.Stream(_channels[c], fourier);
            fourier.Forward(stream);
            fourier.Modes.Gather(stream, modes.Real, modes.Imaginary);
            foreach (var (first, count, vectors) in _bands)
            {
                for (var k = 0; k < vectors.Length; k++)
                {
                    Source(k).Slice(first, count).AddProduct(
                        Complex.Conjugate(vectors[k][c]), modes.Slice(first, count));
                }
            }
        }

        for (var c = 0; c < _channels.Length; c++)
        {
            modes.Clear();
            foreach (var (first, count, vectors) in _bands)
            {
                for (var k = 0; k < vectors.Length; k++)
                {
                    var gain = -fourier.RoundTripScale * vectors[k][c];
                    modes.Slice(first, count).AddProduct(gain, Source(k).Slice(first, count));
                }
            }

            var stream = workspace.Stream(_channels[c], fourier);
            fourier.Scale(stream, ownGains[_channels[c]]);
            fourier.Modes.Add(modes.Real, modes.Imaginary, stream);
            fourier.Inverse(stream);
        }
    }

    private static Complex Inner(Complex[] left, Complex[] right) =>
        left.Zip(right).Aggregate(Complex.Zero, (sum, pair) => sum + Complex.Conjugate(pair.First) * pair.Second);
}
