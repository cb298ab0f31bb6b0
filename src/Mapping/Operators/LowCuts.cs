namespace PolActors.Mapping.Operators;

/// <summary>The paper's two ways to give up the lowest frequencies. A frequency of zero turns either off.</summary>
internal static class LowCuts
{
    private const int HighPassOrder = 4;

    /// <summary>What is left of a weight, so that N⁻¹ stays positive.</summary>
    private const double LeastWindow = 1e-6;

    /// <summary>The gain of the streams' high-pass: a Butterworth filter's size, with no phase.</summary>
    public static double HighPassGain(double frequencyHz, double cornerHz) =>
        1 / Math.Sqrt(1 + Math.Pow(cornerHz / frequencyHz, 2 * HighPassOrder));

    /// <summary>The factor on N⁻¹: 1 from the cut up, and half a cosine down to nothing an octave below.</summary>
    public static double KernelWindow(double frequencyHz, double cutHz) => frequencyHz >= cutHz
        ? 1
        : Math.Max(LeastWindow, (1 + double.CosPi(2 * Math.Max(0.5, frequencyHz / cutHz))) / 2);
}
