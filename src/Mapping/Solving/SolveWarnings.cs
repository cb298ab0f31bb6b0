using PolActors.Mapping.Cleaning;
using PolActors.Mapping.Results;
using PolActors.Readout;

namespace PolActors.Mapping.Solving;

/// <summary>Warnings about data that a map left out, that break the noise model or that cannot be calibrated.</summary>
internal static class SolveWarnings
{
    private const int MaxListed = 8;

    /// <summary>A convention: ten times the 2% of samples that 200 cosmic rays an hour take.</summary>
    private const double MaxGlitchFraction = 0.2;

    public static IEnumerable<string> About(string[] names, ChunkNoise[] chunks, Calibration? calibration) =>
        [.. OfUnusedData(names, chunks), .. OfNoiseAndGains(names, chunks, calibration)];

    private static IEnumerable<string> OfUnusedData(string[] names, ChunkNoise[] chunks)
    {
        int[] Chunks(Func<ChunkNoise, bool> predicate) =>
            [.. Enumerable.Range(0, chunks.Length).Where(k => predicate(chunks[k]))];
        static bool IsEmpty(ChunkNoise chunk) => chunk.Channels.All(channel => channel.Spectrum is null);

        if (Chunks(IsEmpty) is [_, ..] empty)
        {
            yield return $"every channel is flagged or dead in {Name(empty, chunks.Length)}, which has no weight.";
        }

        foreach (var (index, name) in names.Index())
        {
            if (Chunks(chunk => !IsEmpty(chunk) && chunk.Channels[index].IsDead) is [_, ..] dead)
            {
                yield return $"channel {name} is dead (stuck, or far quieter than the rest) in "
                    + $"{Name(dead, chunks.Length)}, and has no weight there.";
            }

            if (Chunks(chunk => !IsEmpty(chunk) && chunk.Channels[index] is { IsDead: false, Spectrum: null })
                is [_, ..] flagged)
            {
                yield return $"channel {name} is all flagged or NaN in {Name(flagged, chunks.Length)}, "
                    + "and has no weight there.";
            }
        }
    }

    private static IEnumerable<string> OfNoiseAndGains(string[] names, ChunkNoise[] chunks, Calibration? calibration)
    {
        foreach (var (channel, name) in names.Index())
        {
            string? Where(Func<ChannelSpectrum, int, bool> predicate) =>
                Enumerable.Range(0, chunks.Length)
                    .Where(k => predicate(chunks[k].Channels[channel], chunks[k].SampleCount))
                    .ToArray() is [_, ..] found ? Name(found, chunks.Length) : null;

            if (Where((found, _) => found.LevelRatio > NoiseStatistics.MaxLevelRatio) is { } unsteady)
            {
                var ratio = chunks.Max(chunk => chunk.Channels[channel].LevelRatio);
                yield return FormattableString.Invariant(
                    $"channel {name} is not stationary in {unsteady}: its noise changes by a factor of {ratio:F1}. ")
                    + "Flag the noisy part.";
            }

            if (Where((found, samples) => found.Kurtosis > NoiseStatistics.MaxKurtosis
                || found.Glitches.Sum(glitch => glitch.End - glitch.Start) > MaxGlitchFraction * samples) is { } where)
            {
                yield return $"channel {name} is not Gaussian in {where}: its noise has heavy tails, so rare errors in "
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

    private static string Name(int[] chunks, int chunkCount) =>
        chunks.Length == chunkCount ? "the whole run"
        : $"chunk{(chunks.Length > 1 ? "s" : "")} {Phrases.FirstFew(chunks, MaxListed)}";
}
