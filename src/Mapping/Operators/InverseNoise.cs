using PolActors.Mapping.Results;
using PolActors.Mapping.Streams;
using PolActors.Numerics.Simd;
using PolActors.Readout.Instruments;

namespace PolActors.Mapping.Operators;

/// <summary>Gᵀ N⁻¹ G for a chunk: linear gap filling, then a Fourier filter (Jones et al., eq. 18).</summary>
/// <param name="blockSamples">For streams of the means of blocks, how many samples are in one.</param>
internal sealed class InverseNoise(Instrument instrument, int longestTransform, int blockSamples = 1)
{
    private readonly float[][] _gains = [.. instrument.Channels.Select(_ => PinnedArrays.Floats(longestTransform / 2))];
    private readonly Channel?[] _channels = new Channel?[instrument.Channels.Count];
    private readonly List<Group> _groups = [];

    /// <summary>Whether the channels are uncorrelated, so that each can be weighted by itself.</summary>
    public bool IsDiagonal => _groups.Count == 0;

    /// <summary>Zero for no cut.</summary>
    public double KernelCutHz { get; init; }

    private double RateHz => instrument.SampleRateHz / blockSamples;

    public void Load(ChunkNoise noise, IReadOnlyList<Gaps> gaps, RealFourier fourier)
    {
        for (var channel = 0; channel < _channels.Length; channel++)
        {
            _channels[channel] = gaps[channel].GoodCount >= 2
                && NoiseWeights.Of(noise, channel, instrument, RateHz, KernelCutHz) is { } weights
                    ? new Channel(new GapBridge(gaps[channel], weights.ReachSamples), weights)
                    : null;
        }

        _groups.Clear();
        foreach (var group in noise.Groups.Where(group => group.Shared is not null))
        {
            LoadGroup(group, gaps, fourier);
        }
    }

    /// <summary>In K⁻² a sample; zero for a channel that has no weight.</summary>
    public double WhiteWeight(int channel) => _channels[channel]?.Weights.White ?? 0;

    public int? ReachSamples(int channel) => _channels[channel]?.Weights.ReachSamples;

    /// <summary>How the gaps of these channels are filled from one another, if they are.</summary>
    public SharedBridge? BridgeAmong(int[] channels) =>
        _groups.Find(group => group.Channels.SequenceEqual(channels))?.Bridge;

    public void Apply(int channel, Span<float> stream, RealFourier fourier)
    {
        if (_channels[channel] is not { } known)
        {
            stream.Clear();
            return;
        }

        known.Bridge.Apply(stream);
        fourier.Filter(stream, GainsOf(channel, fourier));
        known.Bridge.ApplyTranspose(stream);
    }

    /// <summary>Weights every channel's stream in the workspace.</summary>
    public void Apply(Workspace workspace, RealFourier fourier)
    {
        for (var channel = 0; channel < _channels.Length; channel++)
        {
            if (_channels[channel] is not { IsInGroup: true })
            {
                Apply(channel, workspace.Stream(channel, fourier), fourier);
            }
        }

        foreach (var group in _groups)
        {
            foreach (var channel in group.Channels)
            {
                GainsOf(channel, fourier);
                _channels[channel]!.Bridge.Apply(workspace.Stream(channel, fourier));
            }

            group.Bridge?.Apply(workspace, fourier);
            group.Weights.Apply(workspace, fourier, _gains);
            group.Bridge?.ApplyTranspose(workspace, fourier);
            foreach (var channel in group.Channels)
            {
                _channels[channel]!.Bridge.ApplyTranspose(workspace.Stream(channel, fourier));
            }
        }
    }

    /// <summary>Written when first needed, as weights that only fill gaps never filter.</summary>
    private float[] GainsOf(int channel, RealFourier fourier)
    {
        if (_channels[channel] is { HasGains: false } known)
        {
            known.Weights.WriteGains(fourier, _gains[channel]);
            known.HasGains = true;
        }

        return _gains[channel];
    }

    private void LoadGroup(NoiseGroup group, IReadOnlyList<Gaps> gaps, RealFourier fourier)
    {
        Channel[] members = [.. group.Channels.Select(channel => _channels[channel]).OfType<Channel>()];
        if (members.Length < group.Channels.Length)
        {
            return;
        }

        Array.ForEach(members, member => member.IsInGroup = true);
        var own = Array.ConvertAll(members, member => member.Weights);
        var shared = group.WeightLimitHz is { } hz ? group.Shared!.HeldAbove(hz) : group.Shared!;
        var weights = new SharedWeights(group.Channels, shared, own, RateHz, fourier.Length);

        // A line misses most the noise whose half period is the gap's length. Long gaps count for their length.
        int[] lengths = [.. group.Channels.SelectMany(channel => gaps[channel].All).Select(gap => gap.Length)];
        var typicalLength =
            lengths.Sum(length => (double)length * length) / Math.Max(1, lengths.Sum(length => (long)length));
        var cell = FrequencyCells.Of((float)(0.5 / Math.Max(2, typicalLength)));
        var bridge = lengths.Length > 0 && weights.VectorsAt(cell) is [_, ..] vectors
            ? new SharedBridge(
                group.Channels, [.. members.Select(member => member.Bridge)], vectors, [.. own.Select(w => w.At(cell))])
            : null;
        _groups.Add(new Group(group.Channels, weights, bridge));
    }

    private sealed record Channel(GapBridge Bridge, NoiseWeights Weights)
    {
        public bool IsInGroup { get; set; }

        public bool HasGains { get; set; }
    }

    private sealed record Group(int[] Channels, SharedWeights Weights, SharedBridge? Bridge);
}
