namespace PolActors.Mapping.Results;

/// <summary>What a Monte Carlo did to a map's spectra.</summary>
/// <param name="Raw">The spectra as they were measured.</param>
internal sealed record NoiseCorrection(
    int Realizations, IReadOnlyList<ChunkNoise> Raw, IReadOnlyList<ChunkNoise> Corrected)
{
    /// <summary>
    /// In each bin, the raw auto spectrum over the corrected one. Empty for a channel with no weight.
    /// </summary>
    public double[] Transfer(int chunk, int channel) =>
    [
        .. (Raw[chunk].Channels[channel].Spectrum?.Psd ?? []).Zip(
            Corrected[chunk].Channels[channel].Spectrum?.Psd ?? [], (raw, corrected) => raw / corrected),
    ];
}
