using PolActors.Numerics.Fitting;

namespace PolActors.Mapping.Results;

/// <summary>The gains as calibrated on the dipole.</summary>
/// <param name="Gains">For each channel, the true volts_per_k over the stated one, with its whole error.</param>
/// <param name="SharedError">The part of each error that all channels share, as a fraction.</param>
/// <param name="IsApplied">False if the scan cannot measure them, so that the map has the stated gains.</param>
internal sealed record Calibration(IReadOnlyList<Measured> Gains, double SharedError, bool IsApplied);

/// <summary>The Monte Carlo bias correction of a map's noise spectra.</summary>
/// <param name="Raw">The spectra as they were measured.</param>
internal sealed record NoiseCorrection(
    int Realizations, IReadOnlyList<ChunkNoise> Raw, IReadOnlyList<ChunkNoise> Corrected)
{
    /// <summary>In each bin, the raw auto spectrum over the corrected. Empty if the channel has no weight.</summary>
    public double[] Transfer(int chunk, int channel) =>
    [
        .. (Raw[chunk].Channels[channel].Spectrum?.Psd ?? []).Zip(
            Corrected[chunk].Channels[channel].Spectrum?.Psd ?? [], (raw, corrected) => raw / corrected),
    ];
}
