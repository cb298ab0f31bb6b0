using System.Numerics;
using System.Numerics.Tensors;
using PolActors.Numerics.Fourier;

namespace PolActors.Mapping.Operators;

/// <summary>
/// Adds to each channel's bridged gaps what the other channels say of the noise that they share: x += (1 − G) p, where
/// p is their prediction of it. With a bare line in one channel, that noise would no longer cancel between them.
/// </summary>
internal sealed class SharedBridge
{
    private readonly int[] _channels;
    private readonly GapBridge[] _bridges;

    /// <summary>
    /// p of channel c is Σₖ give[k][c] · Σ_d take[k][d] · x_d. Its own part is a line in its gaps, and drops out.
    /// </summary>
    private readonly float[][] _take;
    private readonly float[][] _give;

    /// <param name="vectors">The v of <see cref="SharedWeights"/>, at the frequency that a gap hides most of.</param>
    /// <param name="ownWeights">D⁻¹ at that frequency.</param>
    public SharedBridge(int[] channels, GapBridge[] bridges, Complex[][] vectors, double[] ownWeights)
    {
        (_channels, _bridges, _take) = (channels, bridges, Array.ConvertAll(vectors, RealPart));
        double[] diagonal = [.. ownWeights.Select((own, c) => Math.Max(0.1 * own, own - _take.Sum(v => v[c] * v[c])))];
        _give = Array.ConvertAll(_take, v => v.Select((part, c) => (float)(part / diagonal[c])).ToArray());
    }

    /// <param name="afterEach">
    /// Called with each channel's place in the group, and in scratch buffer 0 the noise that its prediction lacks.
    /// </param>
    public void Apply(Workspace workspace, RealFourier fourier, Action<int>? afterEach = null)
    {
        ClearSources(workspace, fourier);
        for (var c = 0; c < _channels.Length; c++)
        {
            AddToSources(workspace.Stream(_channels[c], fourier), _take, c, workspace, fourier);
        }

        var predicted = workspace.Scratch(0, fourier);
        for (var c = 0; c < _channels.Length; c++)
        {
            var stream = workspace.Stream(_channels[c], fourier);
            predicted.Clear();
            AddFromSources(predicted, _give, c, workspace, fourier);
            TensorPrimitives.Add(stream, predicted, stream);
            _bridges[c].Apply(predicted);
            TensorPrimitives.Subtract(stream, predicted, stream);
            if (afterEach is not null)
            {
                LeaveUnpredicted(c, stream, predicted);
                afterEach(c);
            }
        }
    }

    public void ApplyTranspose(Workspace workspace, RealFourier fourier)
    {
        ClearSources(workspace, fourier);
        var inGaps = workspace.Scratch(0, fourier);
        for (var c = 0; c < _channels.Length; c++)
        {
            var stream = workspace.Stream(_channels[c], fourier);
            stream.CopyTo(inGaps);
            _bridges[c].ApplyTranspose(inGaps);
            TensorPrimitives.Subtract(stream, inGaps, inGaps);
            AddToSources(inGaps, _give, c, workspace, fourier);
        }

        for (var c = 0; c < _channels.Length; c++)
        {
            AddFromSources(workspace.Stream(_channels[c], fourier), _take, c, workspace, fourier);
        }
    }

    /// <summary>
    /// Turns a vector's phase to make it as real as can be. What is still imaginary is left unpredicted.
    /// </summary>
    private static float[] RealPart(Complex[] vector)
    {
        var phase = vector.Aggregate(Complex.Zero, (sum, part) => sum + part * part).Phase / 2;
        return Array.ConvertAll(vector, part => (float)(part * Complex.FromPolarCoordinates(1, -phase)).Real);
    }

    /// <summary>
    /// The stream less the others' prediction. That prediction brings a share s of their white noise, both to the gap
    /// and to this difference, so the difference is scaled by √((1 − s) / (1 + s)).
    /// </summary>
    private void LeaveUnpredicted(int c, ReadOnlySpan<float> stream, Span<float> predicted)
    {
        float GainOf(int d) => _take.Zip(_give, (take, give) => take[d] * give[c]).Sum();
        var share = Enumerable.Range(0, _channels.Length).Where(d => d != c).Sum(d => GainOf(d) * GainOf(d));
        var scale = MathF.Sqrt(Math.Max(0, 1 - share) / (1 + share));
        TensorPrimitives.Multiply(predicted, -scale, predicted);
        TensorPrimitives.MultiplyAdd(stream, scale * (1 + GainOf(c)), predicted, predicted);
    }

    private void ClearSources(Workspace workspace, RealFourier fourier)
    {
        for (var k = 0; k < _take.Length; k++)
        {
            workspace.Scratch(1 + k, fourier).Clear();
        }
    }

    private static void AddToSources(
        ReadOnlySpan<float> stream, float[][] gains, int c, Workspace workspace, RealFourier fourier)
    {
        for (var k = 0; k < gains.Length; k++)
        {
            var source = workspace.Scratch(1 + k, fourier);
            TensorPrimitives.MultiplyAdd(stream, gains[k][c], source, source);
        }
    }

    private static void AddFromSources(
        Span<float> stream, float[][] gains, int c, Workspace workspace, RealFourier fourier)
    {
        for (var k = 0; k < gains.Length; k++)
        {
            TensorPrimitives.MultiplyAdd(workspace.Scratch(1 + k, fourier), gains[k][c], stream, stream);
        }
    }
}
