using System.Numerics.Tensors;
using PolActors.Mapping.Streams;

namespace PolActors.Mapping.Cleaning;

/// <summary>
/// Tells the pulses that came from subtracting the map. A pixel that is bright, or barely measured, can be wrong by far
/// more than the noise, but not by more than the map's own structure there.
/// </summary>
internal static class MapErrorVeto
{
    /// <summary>A pixel that is all error leaves a pulse as high as its own contrast, and noise adds to that.</summary>
    private const float MaxOverSignal = 1.5f;

    /// <summary>A gap is filled from about this many samples on each side.</summary>
    private const int FillReachSamples = 64;

    /// <param name="signal">What was subtracted to leave the residual.</param>
    public static bool Explain(GlitchCandidate pulse, ReadOnlySpan<float> signal, Gaps gaps) =>
        pulse.SizeK < MaxOverSignal * GlitchFilter.GreatestNear(signal, pulse) || IsBadFilling(pulse, signal, gaps);

    /// <summary>An error in a gap or near it spoils the gap's filling, which then rings at the edges.</summary>
    private static bool IsBadFilling(GlitchCandidate pulse, ReadOnlySpan<float> signal, Gaps gaps)
    {
        var near = signal[
            Math.Max(0, pulse.Sample - FillReachSamples)..Math.Min(signal.Length, pulse.Sample + FillReachSamples)];
        return !gaps.AreAllGood(pulse.Surroundings)
            && MaxOverSignal * pulse.SizeK < TensorPrimitives.Max(near) - TensorPrimitives.Min(near);
    }
}
