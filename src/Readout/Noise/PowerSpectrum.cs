using System.Numerics;

namespace PolActors.Readout.Noise;

/// <summary>A one-sided PSD at a plan's frequencies, in the stream's unit squared per hertz.</summary>
/// <param name="Segments">How many were averaged. With none, the PSD is NaN.</param>
internal sealed record PowerSpectrum(double[] Psd, int Segments)
{
    /// <summary>The average over both stretches of a stream, so that a long one can be read in pieces.</summary>
    public PowerSpectrum PooledWith(PowerSpectrum other)
    {
        var total = Segments + other.Segments;
        return Segments == 0 ? other
            : other.Segments == 0 ? this
            : new([.. Psd.Zip(other.Psd, (a, b) => (a * Segments + b * other.Segments) / total)], total);
    }
}

/// <summary>⟨X* Y⟩, as scipy's <c>csd(x, y)</c>, with the PSDs of the same segments.</summary>
internal sealed record CrossSpectrum(Complex[] Csd, PowerSpectrum X, PowerSpectrum Y)
{
    /// <inheritdoc cref="PowerSpectrum.PooledWith"/>
    public CrossSpectrum PooledWith(CrossSpectrum other)
    {
        var share = (double)other.X.Segments / (X.Segments + other.X.Segments);
        return X.Segments == 0 ? other
            : other.X.Segments == 0 ? this
            : new([.. Csd.Zip(other.Csd, (a, b) => a + share * (b - a))], X.PooledWith(other.X), Y.PooledWith(other.Y));
    }

    /// <summary>|⟨X* Y⟩|² / (⟨|X|²⟩ ⟨|Y|²⟩). Unrelated streams give about 1 / segments.</summary>
    public double CoherenceAt(int mode) => Math.Pow(Csd[mode].Magnitude, 2) / (X.Psd[mode] * Y.Psd[mode]);
}
