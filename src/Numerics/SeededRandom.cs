using System.Numerics;

namespace PolActors.Numerics;

/// <summary>
/// Random numbers that a seed fixes on every .NET version, which <see cref="Random"/> does not promise: Blackman and
/// Vigna's xoshiro256++, with Marsaglia and Tsang's ziggurat for Gaussians. Not for secrets, nor for two threads.
/// </summary>
internal sealed class SeededRandom
{
    private const int Layers = 256;
    private const double TailStart = 3.6541528853610088;
    private const double LayerArea = 0.004928673233974658;
    private const ulong GoldenGamma = 0x9E3779B97F4A7C15;
    private const double UnitStep = 1.0 / (1L << 53);

    private static readonly double[] LayerWidths = MakeLayerWidths();

    private ulong _a, _b, _c, _d;

    /// <param name="seeds">Such as a seed, a chunk and a channel. Any other list gives an unrelated stream.</param>
    public SeededRandom(params ReadOnlySpan<long> seeds)
    {
        var key = (ulong)seeds.Length;
        foreach (var seed in seeds)
        {
            key = Mix(Mix(key + GoldenGamma) ^ (ulong)seed);
        }

        _a = Mix(key += GoldenGamma);
        _b = Mix(key += GoldenGamma);
        _c = Mix(key += GoldenGamma);
        _d = Mix(key + GoldenGamma);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong NextBits()
    {
        var (a, b, c, d) = (_a, _b, _c ^ _a, _d ^ _b);
        var bits = BitOperations.RotateLeft(a + _d, 23) + a;
        (_a, _b, _c, _d) = (a ^ d, b ^ c, c ^ (b << 17), BitOperations.RotateLeft(d, 45));
        return bits;
    }

    /// <summary>Uniform in [0, 1).</summary>
    public double NextDouble() => (long)(NextBits() >> 11) * UnitStep;

    /// <summary>Exponentially distributed, with a mean of 1.</summary>
    public double NextExponential() => -Math.Log(1 - NextDouble());

    /// <summary>Uniform over 0 to <paramref name="count"/> − 1.</summary>
    public int Next(int count) => (int)Math.BigMul(NextBits(), (ulong)count, out _);

    /// <summary>Gaussian, with zero mean and unit variance.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double NextGaussian()
    {
        var bits = NextBits();
        var layer = (int)(bits % Layers);
        var x = ((long)bits >> 10) * UnitStep * LayerWidths[layer];
        return Math.Abs(x) < LayerWidths[layer + 1] ? x : GaussianAtEdge(layer, x);
    }

    /// <summary>Fills the span with what <see cref="NextGaussian"/> would give, one by one.</summary>
    public void FillGaussian(Span<double> values)
    {
        foreach (ref var value in values)
        {
            value = NextGaussian();
        }
    }

    /// <inheritdoc cref="FillGaussian(Span{double})"/>
    public void FillGaussian(Span<float> values)
    {
        foreach (ref var value in values)
        {
            value = (float)NextGaussian();
        }
    }

    // SplitMix64's finalizer.
    private static ulong Mix(ulong x)
    {
        x = (x ^ (x >> 30)) * 0xBF58476D1CE4E5B9;
        x = (x ^ (x >> 27)) * 0x94D049BB133111EB;
        return x ^ (x >> 31);
    }

    private static double Bell(double x) => Math.Exp(-x * x / 2);

    // Layers of equal area under the bell, from the base (with its tail) to the top, whose upper width is 0.
    private static double[] MakeLayerWidths()
    {
        var widths = new double[Layers + 1];
        (widths[0], widths[1]) = (LayerArea / Bell(TailStart), TailStart);
        for (var i = 1; i < Layers - 1; i++)
        {
            widths[i + 1] = Math.Sqrt(-2 * Math.Log(Bell(widths[i]) + LayerArea / widths[i]));
        }

        return widths;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private double GaussianAtEdge(int layer, double x)
    {
        if (layer == 0)
        {
            return Math.CopySign(NextInTail(), x);
        }

        var height = double.Lerp(Bell(LayerWidths[layer]), Bell(LayerWidths[layer + 1]), NextDouble());
        return height < Bell(x) ? x : NextGaussian();
    }

    private double NextInTail()
    {
        while (true)
        {
            var beyond = -Math.Log(1 - NextDouble()) / TailStart;
            if (-2 * Math.Log(1 - NextDouble()) > beyond * beyond)
            {
                return TailStart + beyond;
            }
        }
    }
}
