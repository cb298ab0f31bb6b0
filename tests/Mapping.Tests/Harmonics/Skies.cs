using PolActors.Mapping.Harmonics;

namespace PolActors.Mapping.Tests.Harmonics;

internal static class Skies
{
    /// <summary>Equal power at every degree, so that an error at any of them shows.</summary>
    public static SkyHarmonics White(int maxDegree, long seed)
    {
        double[] ones = [.. Enumerable.Repeat(1.0, maxDegree + 1)];
        return GaussianSky.Draw(new AngularSpectra(ones, ones, ones, new double[ones.Length]), maxDegree, seed);
    }
}
