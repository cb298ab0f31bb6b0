using System.Runtime.InteropServices;
using MathNet.Numerics.Statistics;
using PolActors.Mapping.Chunks;
using PolActors.Mapping.Results;
using PolActors.Readout;

namespace PolActors.Mapping.Solving;

/// <summary>
/// Signal and noise, estimated together: survey the pixels, and then in each pass estimate the noise from d − A m and
/// solve Aᵀ N⁻¹ A δ = Aᵀ N⁻¹ (d − A m) for the map's correction δ.
/// </summary>
/// <remarks>
/// This is the whole state of a solve, and it touches no sample. It says what the chunks must do next and takes the
/// total of their answers, so it does not matter who does the work, or where.
/// </remarks>
internal sealed class MapSolve(ChunkedRun run, SolveOptions options)
{
    private const int LeastPasses = 3;
    private const int MostPasses = 8;

    /// <summary>
    /// A map's own noise takes 1 from χ² for each number in it. A pass that moves the map by less than this share of
    /// that cannot change the next noise estimate by much, so it goes on to the end as the last.
    /// </summary>
    private const double SettledChiSquared = 0.5;

    /// <summary>The coarse matrix only guides the solver, so it serves until the noise has changed this much.</summary>
    private const double StaleNoiseChange = 0.8;

    /// <summary>What a pixel costs in the solver's maps, sums and matrices.</summary>
    private const int BytesPerPixel = 800;

    private readonly List<IterationRecord> _iterations = [];
    private PixelSet _pixels = PixelSet.Empty;
    private double[] _map = [];
    private double[] _product = [];
    private double[] _hits = [];
    private ChunkNoise[] _noise = [];
    private double[] _rightHandSide = [];
    private (double[] Matrix, ChunkNoise[] Noise)? _coarse;
    private MeanPriors? _priors;
    private PixelMatrices? _matrices;
    private Descent? _descent;
    private int _passStart;
    private bool _isLastPass;
    private bool _isClosing;
    private SolveOutcome _outcome;

    /// <summary>What every chunk must do next, or null when the solve is over.</summary>
    public SolveStep? Step { get; private set; } = new SurveyStep();

    /// <summary>From 1; 0 until the noise is first estimated.</summary>
    public int Pass { get; private set; }

    public IReadOnlyList<IterationRecord> Iterations => _iterations;

    /// <summary>The memory that the maps may take.</summary>
    public long MostBytes { get; init; } = long.MaxValue;

    /// <summary>Takes all chunks' answers to <see cref="Step"/>, and moves on.</summary>
    public void Complete(StepTotal total) => Step = Step switch
    {
        SurveyStep => AfterSurvey(total),
        ResidualStep residual => BeginPass(total, residual.KeepsNoise),
        CoarseStep => AfterCoarse(total),
        ProductStep product => Iterate(product, total),
        _ => throw new InvalidOperationException("The solve is over."),
    };

    public MapResult Result()
    {
        var map = SolvedMapBuilder.Build(run.Nside, _pixels, _map, _hits, _matrices!);
        string[] names = [.. Enumerable.Range(0, run.ChannelCount).Select(run.StreamName)];
        return new MapResult
        {
            Map = map,
            Outcome = _outcome,
            Solver = options.Solver,
            Method = run.Method,
            Tolerance = options.Tolerance ?? options.UsualTolerance,
            Passes = Pass,
            Iterations = _iterations,
            SampleRateHz = run.Instrument.SampleRateHz,
            ChannelNames = names,
            Chunks = _noise,
            Warnings = [.. SolveWarnings.About(names, _noise, map)],
        };
    }

    private ResidualStep AfterSurvey(StepTotal total)
    {
        _pixels = PixelSet.Union(run.Nside, total.Reports.Select(report => report.Pixels!));
        if (_pixels.Count == 0)
        {
            throw new InputException(
                "no sample has valid pointing. Check that [pointing] names the right fields, in degrees.");
        }

        var neededBytes = (long)_pixels.Count * BytesPerPixel;
        if (neededBytes > MostBytes)
        {
            throw new InputException(
                $"at nside {run.Nside} the run covers {_pixels.Count:N0} pixels, which need {neededBytes >> 20:N0} MB, "
                + $"and {Math.Max(0, MostBytes) >> 20:N0} MB is left for them. Lower --nside, or allow more memory.");
        }

        (_map, _product) = (new double[3 * _pixels.Count], new double[3 * _pixels.Count]);
        return new ResidualStep(_pixels, _map, new bool[_pixels.Count], Noise: null);
    }

    private SolveStep BeginPass(StepTotal total, bool isClosing)
    {
        var matrices = TakeNoise(total);
        (Pass, _passStart, _isClosing) = (isClosing ? Pass : Pass + 1, _iterations.Count, isClosing);
        _isLastPass = isClosing || Pass >= (options.Passes ?? MostPasses);

        // The prior takes its width from the map, so it waits until the map has its largest scales.
        _priors = new MeanPriors(_map, matrices, options.UsesPrior && _coarse is not null);
        _rightHandSide = total.Layers[ResidualStep.RightHandLayer].ToArray();
        _priors.AddProduct(_map, -1, _rightHandSide);

        // The first spectra still hold the sky, so a coarse matrix made from them would serve one pass only.
        var wantsCoarse = options.Solver == SolverKind.Pcg && (Pass > 1 || options.Passes is not null);
        var isStale = _coarse is not { } coarse || NoiseChange(coarse.Noise, _noise) > StaleNoiseChange;
        return wantsCoarse && isStale ? new CoarseStep(_pixels, _noise) : BeginDescent();
    }

    private ProductStep AfterCoarse(StepTotal total)
    {
        _coarse = (total.Layers[0].ToArray(), _noise);
        return BeginDescent();
    }

    private ProductStep BeginDescent()
    {
        var coarse = _coarse is var (matrix, _) ? new CoarseCorrection(_pixels, matrix, _matrices!, _priors!) : null;
        _descent = new Descent(options.Solver, _matrices!, _rightHandSide, coarse);
        return new ProductStep(_pixels, _descent.Direction, _noise);
    }

    private SolveStep? Iterate(ProductStep step, StepTotal total)
    {
        total.Layers[0].CopyTo(_product);
        _priors!.AddProduct(step.Direction, 1, _product);
        var correction = _descent!.Advance(_product, _map);
        _iterations.Add(new IterationRecord(Pass, _iterations.Count + 1, correction, _descent.RelativeResidual));
        SolveOutcome? Judge() =>
            StopRule.Judge(CollectionsMarshal.AsSpan(_iterations)[_passStart..], options, _isLastPass);
        _isLastPass |= options.Passes is null && Pass >= LeastPasses && Judge() is not null
            && _descent.ChiSquaredGain < SettledChiSquared * _matrices!.Rank;
        if (Judge() is not { } outcome)
        {
            return step;
        }

        _outcome = outcome;
        if (outcome != SolveOutcome.Diverged && !_isLastPass)
        {
            return NextResidual();
        }

        // The sums were solved for I with the Q and U of the pass before, so they get one more turn with the last.
        var owesIntensity = run.Method == MapMethod.Pairs && !_isClosing && outcome != SolveOutcome.Diverged;
        return owesIntensity ? NextResidual() with { KeepsNoise = true } : null;
    }

    private ResidualStep NextResidual() => new(_pixels, _map, _matrices!.Solved, _noise);

    private PixelMatrices TakeNoise(StepTotal total)
    {
        _noise = [.. total.Reports.OrderBy(report => report.Chunk).Select(report => report.Noise!)];
        _hits = total.Layers[ResidualStep.HitsLayer].ToArray();
        _matrices = PixelMatrices.From(total);
        return _matrices.Rank > 0
            ? _matrices
            : throw new InputException(
                "no channel has samples to map: all are flagged, NaN or constant. Check their fields and flags.");
    }

    /// <summary>The rms change in the logarithm of the spectra, over all bins.</summary>
    private static double NoiseChange(ChunkNoise[] before, ChunkNoise[] after) =>
        (from chunk in before.Zip(after)
         from channel in Enumerable.Range(0, chunk.First.Channels.Count)
         from bin in (chunk.First.OwnSpectrum(channel)?.Psd ?? []).Zip(chunk.Second.OwnSpectrum(channel)?.Psd ?? [])
         select Math.Log(bin.Second / bin.First)).RootMeanSquare();
}
