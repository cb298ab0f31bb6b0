using System.Numerics;
using PolActors.Mapping.Cleaning;
using PolActors.Mapping.Operators;
using PolActors.Mapping.Pointing;
using PolActors.Mapping.Results;
using PolActors.Mapping.Sky;
using PolActors.Mapping.Streams;
using PolActors.Numerics.Fitting;

namespace PolActors.Mapping.Steps;

/// <summary>
/// A chunk's part of a <see cref="GlitchVoteStep"/>. A beam is round, so a source that is so wide along the scan is as
/// wide across it: any feed that comes within the pulse's half width must see it too.
/// </summary>
/// <param name="data">With no map taken from it.</param>
internal sealed class ChunkGlitchVotes(
    ChunkedRun run, ChunkRange range, ChunkResidual data, RealFourier fourier, Workspace workspace)
{
    /// <summary>The narrowest HEALPix pixels are two thirds of the nominal width.</summary>
    private const double CellRadii = 1.5;

    /// <summary>
    /// A convention. A pulse met while slewing loses its farthest votes, rather than coarsen the grid for all.
    /// </summary>
    private const double MaxRadiusOverMedian = 4;

    public void AddVotes(SkyCandidate[] candidates, Span<double> sums)
    {
        Gaps[] gaps =
        [
            .. Enumerable.Range(0, run.ChannelCount).Select(
                channel => Deconvolution.WithMargins(data.Compute(channel, [], hasSteps: true).Gaps)),
        ];
        var placed = candidates.Index().Where(each => each.Item.RadiusRad > 0);
        foreach (var ofWidth in placed.GroupBy(each => each.Item.Width))
        {
            var width = ofWidth.Key;
            double[] noiseK =
            [
                .. gaps.Select((channelGaps, channel) =>
                    PulseScan.Of(channel, data.Of(channel), width, channelGaps, double.NaN, fourier, workspace).NoiseK),
            ];
            foreach (var (feed, index, sample) in Passes(candidates, [.. ofWidth.Select(each => each.Index)]))
            {
                var near = new GlitchCandidate(0, sample / width, width, 0, false);
                Votes[] votes =
                [
                    .. from channel in run.Feeds[feed].Channels
                       where gaps[channel].AreAllGood(near.Surroundings)
                       select GlitchClassifier.VoteOf(
                           GlitchFilter.PeakNear(data.Of(channel), near), noiseK[channel], candidates[index].SizeK),
                ];

                // A pass has one vote, and a polarized source may show in only one of its bolometers.
                if (votes.Any(vote => vote != default))
                {
                    sums[Projection.Stride * index + (votes.Any(vote => vote.ForSky > 0) ? 0 : 1)]++;
                }
            }
        }
    }

    /// <summary>Each time that a feed came within a pulse's radius, except at the pulse's own time.</summary>
    /// <returns>With the sample at which it came nearest.</returns>
    private IEnumerable<(int Feed, int Candidate, int Sample)> Passes(SkyCandidate[] candidates, int[] pending)
    {
        foreach (var approach in SamplesNear(candidates, pending).GroupBy(near => (near.Feed, near.Candidate)))
        {
            var (feed, index) = approach.Key;
            var (own, reach) =
                (candidates[index].Sample - range.FirstSample, GlitchFilter.Reach * candidates[index].Width);

            // Along a run of consecutive samples, the sample's number less its place in the list stays the same.
            foreach (var pass in approach.Index().GroupBy(near => near.Item.Sample - near.Index, near => near.Item))
            {
                if (!pass.Any(near => Math.Abs(near.Sample - own) <= reach))
                {
                    yield return (feed, index, pass.MinBy(near => near.DistanceRad).Sample);
                }
            }
        }
    }

    private List<(int Feed, int Candidate, int Sample, double DistanceRad)> SamplesNear(
        SkyCandidate[] candidates, int[] pending)
    {
        var maxRadiusRad = Math.Min(
            pending.Max(index => candidates[index].RadiusRad),
            MaxRadiusOverMedian * RobustStatistics.Median(pending.Select(index => candidates[index].RadiusRad)));
        var nside = 1 << BitOperations.Log2(
            (uint)Math.Clamp(Healpix.PixelWidthRad(1) / (CellRadii * maxRadiusRad), 1, Healpix.MaxNside));
        var byCell = pending
            .SelectMany(index => CellsAround(nside, candidates[index].Direction), (index, cell) => (index, cell))
            .ToLookup(each => each.cell, each => each.index);

        var found = new List<(int, int, int, double)>();
        var unused = new float[Workspace.BlockSamples];
        for (var first = 0; first < range.SampleCount; first += Workspace.BlockSamples)
        {
            var cells = workspace.BlockPixels.AsSpan(0, Math.Min(Workspace.BlockSamples, range.SampleCount - first));
            run.Streams.ReadBoresight(range.FirstSample + first, cells.Length, workspace.Boresight);
            foreach (var (feedIndex, feed) in run.Feeds.Index())
            {
                DetectorPointing.Compute(workspace.Boresight, feed.Offset, nside, cells, unused, unused);
                workspace.Sight.Load(workspace.Boresight, feed.Offset);
                for (var t = 0; t < cells.Length; t++)
                {
                    foreach (var index in byCell[cells[t]])
                    {
                        var distanceRad = (workspace.Sight[t] - candidates[index].Direction).Length;
                        if (distanceRad < Math.Min(candidates[index].RadiusRad, maxRadiusRad))
                        {
                            found.Add((feedIndex, index, first + t, distanceRad));
                        }
                    }
                }
            }
        }

        return found;
    }

    private static int[] CellsAround(int nside, Direction direction)
    {
        var (cells, (raDeg, decDeg)) = (new int[9], direction.ToPosition());
        return cells[..Healpix.Neighbourhood(nside, Healpix.NestedPixel(nside, raDeg, decDeg), cells)];
    }
}
