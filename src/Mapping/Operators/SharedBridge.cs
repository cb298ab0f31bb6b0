using System.Numerics;

namespace PolActors.Mapping.Operators;

/// <summary>
/// Fills each channel's bridged gaps with the common-mode noise p that the other channels predict: x += (1 − G) p. With
/// a bare line in one channel, that noise would no longer cancel between them.
/// </summary>
internal sealed class SharedBridge
{
    private readonly int[] _channels;
    private readonly GapBridge[] _bridges;

    /// <summary>
    /// p of channel c is Σₖ give[k][c] · Σ_d take[k][d] · x_d. Its own part is a line in its gaps, and drops out.
    /// </summary>
    private readonly float[][] _toSources;
    private readonly float[][] _fromSources;

    /// <param name="vectors">The v of <see cref="SharedWeights"/>, at the frequency that a gap hides most of.</param>
    /// <param name="ownWeights">D⁻¹ at that frequency.</param>
    public SharedBridge(int[] channels, GapBridge[] bridges, Complex[][] vectors, double[] ownWeights)
    {
        (_channels, _bridges, _toSources) = (channels, bridges, Array.ConvertAll(vectors, RealPart));

        // The floor of a tenth is a convention, which bounds the gains where the common mode dominates.
        double[] diagonal =
            [.. ownWeights.Select((own, c) => Math.Max(0.1 * own, own - _toSources.Sum(v => v[c] * v[c])))];
        _fromSources = Array.ConvertAll(_toSources, v => v.Select((part, c) => (float)(part / diagonal[c])).ToArray());
    }

    /// <param name="afterEach">
    /// Called with each channel's index in the group, and in scratch buffer 0 the noise that its prediction lacks.
    /// </param>
    public void Apply(Workspace workspace, RealFourier fourier, Action<int>? afterEach = null)
    {
        ClearSources(workspace, fourier);
        for (var c = 0; c < _channels.Length; c++)
        {
            AddToSources(workspace.Stream(_channels[c], fourier), _toSources, c, workspace, fourier);
        }

        var predicted = workspace.Scratch(0, fourier);
        for (var c = 0; c < _channels.Length; c++)
        {
            var stream = workspace.Stream(_channels[c], fourier);
            predicted.Clear();
            AddFromSources(predicted, _fromSources, c, workspace, fourier);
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
            AddToSources(inGaps, _fromSources, c, workspace, fourier);
        }

        for (var c = 0; c < _channels.Length; c++)
        {
            AddFromSources(workspace.Stream(_channels[c], fourier), _toSources, c, workspace, fourier);
        }
    }

    /// <summary>Rotates a vector's phase to make it as real as possible, and drops the imaginary rest.</summary>
    private static float[] RealPart(Complex[] vector)
    {
        var phase = vector.Aggregate(Complex.Zero, (sum, part) => sum + part * part).Phase / 2;
        return Array.ConvertAll(vector, part => (float)(part * Complex.FromPolarCoordinates(1, -phase)).Real);
    }

    /// <summary>
    /// The stream less the others' prediction. That prediction brings a fraction s of their white noise, both to the
    /// gap and to this difference, so the difference is scaled by √((1 − s) / (1 + s)).
    /// </summary>
    private void LeaveUnpredicted(int c, ReadOnlySpan<float> stream, Span<float> predicted)
    {
        float GainOf(int d) => _toSources.Zip(_fromSources, (take, give) => take[d] * give[c]).Sum();
        var fraction = Enumerable.Range(0, _channels.Length).Where(d => d != c).Sum(d => GainOf(d) * GainOf(d));
        var scale = MathF.Sqrt(Math.Max(0, 1 - fraction) / (1 + fraction));
        TensorPrimitives.Multiply(predicted, -scale, predicted);
        TensorPrimitives.MultiplyAdd(stream, scale * (1 + GainOf(c)), predicted, predicted);
    }

    private void ClearSources(Workspace workspace, RealFourier fourier)
    {
        for (var k = 0; k < _toSources.Length; k++)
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
