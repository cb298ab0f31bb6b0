using PolActors.Mapping.Cleaning;
using PolActors.Mapping.Results;

namespace PolActors.Mapping.Solving;

/// <summary>What a user should know of data that break the noise model, or cannot be calibrated.</summary>
internal static class CleaningWarnings
{
    /// <summary>Cosmic rays at 200 an hour take about 2%.</summary>
    private const double MaxGlitchShare = 0.2;

    public static IEnumerable<string> About(
        IReadOnlyList<string> names, IReadOnlyList<ChunkNoise> chunks, Calibration? calibration)
    {
        foreach (var (channel, name) in names.Index())
        {
            string? Where(Func<ChannelSpectrum, int, bool> isSo) =>
                Enumerable.Range(0, chunks.Count).Where(k => isSo(chunks[k].Channels[channel], chunks[k].SampleCount))
                    .ToArray() is [_, ..] found ? SolveWarnings.Name(found, chunks.Count) : null;

            if (Where((found, _) => found.LevelRatio > NoiseStatistics.MaxLevelRatio) is { } unsteady)
            {
                var ratio = chunks.Max(chunk => chunk.Channels[channel].LevelRatio);
                yield return FormattableString.Invariant(
                    $"channel {name} is not stationary in {unsteady}: its noise changes by a factor of {ratio:F1}. ")
                    + "Flag the noisy part.";
            }

            if (Where((found, samples) => found.Kurtosis > NoiseStatistics.MaxKurtosis
                || found.Glitches.Sum(glitch => glitch.End - glitch.Start) > MaxGlitchShare * samples) is { } wild)
            {
                yield return $"channel {name} is not Gaussian in {wild}: its noise has heavy tails, so rare errors in "
                    + "the map are greater than its covariance says. Popcorn noise, many small spikes or bright "
                    + "sky that is finer than the pixels can do that.";
            }
        }

        if (calibration is { IsApplied: false })
        {
            yield return FormattableString.Invariant(
                $"this scan cannot measure the gains on the dipole to {100 * DipoleGains.MaxError:F0}%, so the ")
                + "stated ones are kept. Scan farther across the dipole, away from bright sky, and check that the data "
                + "hold it.";
        }
    }
}
