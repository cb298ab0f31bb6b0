using PolActors.Mapping.Results;
using PolActors.Mapping.Steps;
using PolActors.Mapping.Streams;
using PolActors.Readout.Filters;
using PolActors.Readout.Noise;

namespace PolActors.Mapping.Solving;

/// <summary>
/// The Monte Carlo transfer function of the noise estimate (Jones et al., eqs. 19 and 20). A map absorbs some of the
/// noise, so the spectra of what is left are low. The map is linear in the data, so realizations of the noise alone say
/// by how much.
/// </summary>
internal static class NoiseBias
{
    /// <summary>As in the paper, which found that these give the transfer function to under 1%.</summary>
    public const int DefaultRealizations = 75;

    /// <param name="estimateAsync">Maps a realization, and gives each chunk's report on what the map leaves.</param>
    public static async Task<NoiseCorrection> MeasureAsync(
        ChunkedRun run,
        ChunkNoise[] raw,
        int realizations,
        Func<Realization, Task<IReadOnlyList<ChunkReport>>> estimateAsync)
    {
        var transfers = Array.ConvertAll(
            raw, chunk => chunk.Groups.Select(group => new EstimatorTransfer(group.Spectra)).ToArray());
        for (var seed = 1; seed <= realizations; seed++)
        {
            foreach (var report in await estimateAsync(new Realization(seed, raw)))
            {
                var groups = report.Noise!.Groups;
                foreach (var (transfer, drawn, found) in transfers[report.Chunk].Zip(report.Drawn ?? [], groups))
                {
                    transfer.Add(drawn, found.Spectra);
                }
            }
        }

        return new NoiseCorrection(
            realizations, raw, [.. raw.Zip(transfers, (chunk, transfer) => Correct(run, chunk, transfer))]);
    }

    private static ChunkNoise Correct(ChunkedRun run, ChunkNoise raw, EstimatorTransfer[] transfers)
    {
        ChannelSpectrum[] channels = [.. raw.Channels];
        NoiseGroup CorrectGroup(NoiseGroup group, EstimatorTransfer transfer)
        {
            // Far in the stop band the readout is not undone, and the weights allow for that already.
            var spectra = transfer.Corrected(hz => group.Channels.All(
                channel => TransferFilter.RecoveredAt(run.Instrument.Channels[channel].Transfer, hz) == 1));
            foreach (var (stream, channel) in group.Channels.Index())
            {
                channels[channel] = channels[channel] with { Spectrum = spectra.Auto(stream) };
            }

            return group with { Spectra = spectra, Shared = group.Shared is null ? null : SharedNoise.Fit(spectra) };
        }

        return raw with { Groups = [.. raw.Groups.Zip(transfers, CorrectGroup)], Channels = channels };
    }
}
