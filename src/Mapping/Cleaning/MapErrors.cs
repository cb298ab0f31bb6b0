using System.Numerics.Tensors;
using PolActors.Mapping.Chunks;

namespace PolActors.Mapping.Cleaning;

/// <summary>
/// Tells the pulses that came from subtracting the map. A pixel that is bright, or barely measured, can be wrong by far
/// more than the noise. Its error is no greater than the map's own steps there, and it starts and ends with the pixel.
/// </summary>
/// <param name="signal">What was subtracted to leave the residual.</param>
internal readonly ref struct MapErrors(
    ReadOnlySpan<float> residual, ReadOnlySpan<float> signal, Gaps gaps, PixelTrack track)
{
    /// <summary>A pixel that is all error leaves a pulse as high as its own contrast, and noise adds to that.</summary>
    private const float MostOverSignal = 1.5f;

    /// <summary>A spike at a pixel's edge jumps as far within the pixel as across the edge.</summary>
    private const float MostWithinPixel = 0.7f;

    /// <summary>A gap is filled from about this many samples on each side.</summary>
    private const int FillReachSamples = 64;

    private readonly ReadOnlySpan<float> _residual = residual;
    private readonly ReadOnlySpan<float> _signal = signal[..residual.Length];

    public bool Explain(Pulse pulse) => IsBadFilling(pulse)
        || (pulse.SizeK < MostOverSignal * SignalContrastNear(pulse) && (pulse.Width > 1 || JumpsWithThePixels(pulse)));

    /// <summary>An error in a gap or near it spoils the gap's filling, which then rings at the edges.</summary>
    private bool IsBadFilling(Pulse pulse)
    {
        var near = _signal[
            Math.Max(0, pulse.Sample - FillReachSamples)..Math.Min(_signal.Length, pulse.Sample + FillReachSamples)];
        return !gaps.AreAllGood(pulse.Surroundings)
            && MostOverSignal * pulse.SizeK < TensorPrimitives.Max(near) - TensorPrimitives.Min(near);
    }

    private float SignalContrastNear(Pulse pulse)
    {
        var greatest = 0f;
        for (var cell = pulse.Cell - Pulse.NearCells; cell <= pulse.Cell + Pulse.NearCells; cell++)
        {
            greatest = Math.Max(greatest, Math.Abs(Contrast.At(_signal, cell, pulse.Width)));
        }

        return greatest;
    }

    private bool JumpsWithThePixels(Pulse pulse)
    {
        var (across, within) = (0f, 0f);
        for (var t = pulse.Surroundings.Start; t <= pulse.Surroundings.End; t++)
        {
            ref var greatest = ref track.EntersPixelAt(t) ? ref across : ref within;
            greatest = Math.Max(greatest, Math.Abs(_residual[t] - _residual[t - 1]));
        }

        return within < MostWithinPixel * across;
    }
}
