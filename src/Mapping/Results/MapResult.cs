using PolActors.Readout.Noise;

namespace PolActors.Mapping.Results;

/// <summary>All that a solve found. The FITS files, the summary and the report are views of it.</summary>
internal sealed record MapResult
{
    public required SolvedMap Map { get; init; }

    public required SolveOutcome Outcome { get; init; }

    public required SolverKind Solver { get; init; }

    public MapMethod Method { get; init; }

    public SkyModel SkyModel { get; init; }

    /// <summary>Whether the last pass moved the map too little to change another estimate of the noise.</summary>
    public bool HasSettled { get; init; } = true;

    /// <summary>Null if the map was not checked.</summary>
    public MapCheck? Check { get; init; }

    /// <summary>Whether the check found it biased, unsettled or noisier than stated. See the warnings.</summary>
    public bool HasFaults { get; init; }

    /// <summary>Whether it is a live map of the run so far, which has had no self-check.</summary>
    public bool IsInterim { get; init; }

    public bool IsTrusted => Outcome == SolveOutcome.Converged && !HasFaults && !IsInterim
        && NullTests.All(test => test.Outcome != NullOutcome.Failed);

    /// <summary>How many samples of each channel it covers, from the run's first and with the flagged ones.</summary>
    public long SampleCount => Chunks.Sum(chunk => (long)chunk.SampleCount);

    public double DurationS => SampleCount / SampleRateHz;

    /// <summary>The solve stops when <see cref="IterationRecord.Correction"/> falls below this.</summary>
    public required double Tolerance { get; init; }

    /// <summary>How many times the noise was estimated.</summary>
    public required int Passes { get; init; }

    public required IReadOnlyList<IterationRecord> Iterations { get; init; }

    public required double SampleRateHz { get; init; }

    public required IReadOnlyList<string> ChannelNames { get; init; }

    /// <summary>The last pass's noise, in time order.</summary>
    public required IReadOnlyList<ChunkNoise> Chunks { get; init; }

    /// <summary>Whether N⁻¹ was free to use the cross spectra.</summary>
    public bool UsesCrossSpectra { get; init; } = true;

    /// <summary>Null if <see cref="Chunks"/> are as they were measured.</summary>
    public NoiseCorrection? Correction { get; init; }

    public required IReadOnlyList<string> Warnings { get; init; }

    public IReadOnlyList<NullTest> NullTests { get; init; } = [];

    /// <summary>The processes of the cluster, this one first and lost ones included. Empty if there was none.</summary>
    public IReadOnlyList<NodeShare> Nodes { get; init; } = [];

    /// <summary>Null unless the gains were fitted on the dipole.</summary>
    public Calibration? Calibration { get; init; }

    public int CountGlitches(int channel, bool lamps) =>
        Chunks.Sum(chunk => chunk.Channels[channel].Glitches.Count(glitch => glitch.IsLamp == lamps));

    /// <summary>Over all channels, so a lamp pulse counts once in each.</summary>
    public int CountGlitches(bool lamps) =>
        Enumerable.Range(0, ChannelNames.Count).Sum(channel => CountGlitches(channel, lamps));
}

internal enum MapMethod
{
    /// <summary>Every channel is weighted by itself, and each pixel is a 3×3 solve.</summary>
    General,

    /// <summary>Q and U come from the differences of pairs, and then I from their sums.</summary>
    Pairs,
}

/// <summary>What the sky is taken to do within a pixel.</summary>
internal enum SkyModel
{
    /// <summary>It has a gradient, fitted from the neighbouring pixels, as any real sky does.</summary>
    Smooth,

    /// <summary>It does not change, as in simulations that sample a map of the same pixels.</summary>
    Constant,
}

internal enum SolverKind
{
    Pcg,
    Jacobi,
}

internal enum SolveOutcome
{
    Converged,
    IterationLimit,
    Stalled,
    Diverged,
}

/// <param name="Pass">From 1.</param>
/// <param name="Iteration">From 1, counted over all passes.</param>
/// <param name="Correction">The rms change of the map, in units of each pixel's white noise.</param>
/// <param name="RelativeResidual">The size of Aᵀ N⁻¹ (d − A m), over its size when the pass began.</param>
internal sealed record IterationRecord(int Pass, int Iteration, double Correction, double RelativeResidual);

/// <param name="Channels">In the order of <see cref="MapResult.ChannelNames"/>.</param>
internal sealed record ChunkNoise(long FirstSample, int SampleCount, IReadOnlyList<ChannelSpectrum> Channels)
{
    /// <summary>The cross spectra of the channels that have weight: one group, unless there are very many.</summary>
    public IReadOnlyList<NoiseGroup> Groups { get; init; } = [];

    /// <summary>The pulses in its data on which the other passes over the same sky voted.</summary>
    public SkyCandidate[] Candidates { get; init; } = [];

    /// <summary>How often the scan enters another pixel.</summary>
    public double PixelRateHz { get; init; }

    public NoiseGroup? GroupOf(int channel) => Groups.FirstOrDefault(group => group.Channels.Contains(channel));

    /// <summary>The part of a channel's spectrum that it shares with no other; null if it has no weight.</summary>
    public BinnedSpectrum? OwnSpectrum(int channel) =>
        GroupOf(channel) is { Shared: { } shared } found
            ? shared.Uncorrelated[Array.IndexOf(found.Channels, channel)]
            : Channels[channel].Spectrum;
}

/// <param name="Channels">Which channel each stream of the spectra is.</param>
/// <param name="Shared">What N⁻¹ makes of the cross spectra; null if it takes the channels as independent.</param>
internal sealed record NoiseGroup(int[] Channels, CrossSpectra Spectra, SharedNoise? Shared)
{
    /// <summary>No weight rises above this frequency. Null if the sky is constant within each pixel.</summary>
    public double? WeightLimitHz { get; init; }
}

/// <param name="Spectrum">Of the deconvolved residual, in K²/Hz. Null if the channel had no weight.</param>
internal sealed record ChannelSpectrum(double FlaggedFraction, BinnedSpectrum? Spectrum)
{
    /// <summary>It has no weight because it was stuck or far too quiet, rather than because it was flagged.</summary>
    public bool IsDead { get; init; }

    /// <summary>This bolometer's, in time order, even where the spectrum is a pair's sum or difference.</summary>
    public Glitch[] Glitches { get; init; } = [];

    /// <summary>The noise level of the chunk's loudest eighth over its quietest.</summary>
    public double LevelRatio { get; init; } = 1;

    /// <summary>The excess kurtosis, which is 0 for a Gaussian.</summary>
    public double Kurtosis { get; init; }
}
