using PolActors.Cli.Terminal;
using PolActors.Mapping.Results;
using PolActors.Mapping.Sky;
using PolActors.Mapping.Solving;
using PolActors.Mapping.Streams;
using PolActors.Storage.Fits;

namespace PolActors.Cli.Solving;

/// <summary>
/// The options of <c>map</c>, each declared once. What they set in <see cref="ChunkOptions"/> goes whole to every node,
/// and that and <see cref="SolveOptions"/> go whole into the checkpoint's key, so a new option needs no other change.
/// </summary>
internal sealed class MapOptions
{
    /// <summary>Inputs and outputs. These reach a node or the key only through <see cref="MapJob.Prepare"/>.</summary>
    private readonly OptionSet<MapJob> _job = new()
    {
        {
            NewOption<string>("--instrument", "FILE", "An instrument file to use in place of the run's."),
            (job, path) => job with { InstrumentPath = path }
        },
        {
            NewOption<StokesSet>(
                "--stokes", "i maps intensity alone, and needs no angles. Without it, iqu if the channels "
                + "have angles.").OneOf(("i", StokesSet.I), ("iqu", StokesSet.Iqu)),
            (job, stokes) => job with { Stokes = stokes }
        },
        {
            NewOption<PolarizationConvention>(
                "--convention", "The sign of U. Without it, cosmo, as healpy has it.").Choice(),
            (job, convention) => job with { Convention = convention }
        },
        {
            NewOption<SkyCoverage>(
                "--coverage", "Write every pixel, or the observed ones. Without it, full up to nside 512.")
                .Choice(),
            (job, coverage) => job with { Coverage = coverage }
        },
        {
            NewOption<double>(
                "--chunk-seconds", "S", "The longest interval of stationary noise. Without it, about an hour.")
                .Positive(),
            (job, seconds) => job with { ChunkSeconds = seconds }
        },
        {
            NewOption<bool>("--resume", "Go on from the checkpoint that the same command left in --out."),
            (job, on) => job with { Resumes = on }
        },
    };

    /// <summary>What the work on a chunk depends on.</summary>
    private readonly OptionSet<ChunkOptions> _chunks = new()
    {
        {
            NewOption<MapMethod>(
                "--method", "general unless given; pairs takes Q and U from differences, then I from sums.")
                .Choice(),
            (options, method) => options with { Method = method }
        },
        {
            NewOption<bool>(
                "--independent-noise", "Weigh each channel by its own spectrum, as the paper does, and not by "
                + "the cross spectra too."),
            (options, on) => options with { UsesCrossSpectra = !on }
        },
        {
            NewOption<bool>("--no-deglitch", "Trust the flags, and do not search for cosmic rays and lamp pulses."),
            (options, on) => options with { FindsGlitches = !on }
        },
        {
            NewOption<bool>("--subtract-dipole", "Keep the CMB dipole out of the map."),
            (options, on) => options with { SubtractsDipole = on }
        },
        {
            NewOption<double>(
                "--highpass-hz", "F", "Filter the streams at this corner. The map loses the sky below it.")
                .NotNegative(),
            (options, hz) => options with { HighPassHz = hz }
        },
        {
            NewOption<double>(
                "--kernel-cut-hz", "F", "Take the weight smoothly off all below this frequency. Large scales "
                + "get noisier.").NotNegative(),
            (options, hz) => options with { KernelCutHz = hz }
        },
    };

    /// <summary>What only the coordinator needs: which steps to ask for, and when to stop.</summary>
    private readonly OptionSet<SolveOptions> _solve = new()
    {
        {
            NewOption<bool>(
                "--calibrate-dipole", "Fit each channel's gain on the CMB dipole, apply it, and subtract the "
                + "dipole."),
            (options, on) => options with { CalibratesOnDipole = on }
        },
        {
            NewOption<SolverKind>("--solver", "pcg unless given; jacobi is the paper's.").Choice(),
            (options, solver) => options with { Solver = solver }
        },
        {
            NewOption<SkyModel>(
                "--sky-model", "What the sky does within a pixel. Without it, smooth unless the data prove "
                + "it constant.").Choice(),
            (options, model) => options with { SkyModel = model }
        },
        {
            NewOption<int>(
                "--passes", "N", "How many times to estimate the noise. Without it, until the estimate settles.")
                .Positive(),
            (options, count) => options with { Passes = count }
        },
        {
            NewOption<int>("--max-iterations", "N", "In each pass.").Positive(),
            (options, count) => options with { MaxIterations = count }
        },
        {
            NewOption<double>(
                "--tolerance", "X", "Stop when the rms correction is this share of the pixel noise. 0 never "
                + "stops early.").NotNegative(),
            (options, share) => options with { Tolerance = share }
        },
        {
            NewOption<bool>("--no-prior", "Leave the field's mean Q and U free, however badly the scan measures them."),
            (options, on) => options with { UsesPrior = !on }
        },
        {
            new Option<int?>("--noise-bias")
            {
                Description = "Correct the spectra for the noise that the map takes up, "
                    + $"with {NoiseBias.DefaultRealizations} realizations or N.",
                HelpName = "N",
                Arity = ArgumentArity.ZeroOrOne,
            }.Positive(),
            (options, count) => options with { BiasRealizations = count ?? NoiseBias.DefaultRealizations }
        },
    };

    private readonly NullOptions _nulls = new();
    private readonly ResourceOptions _resources = new();
    private readonly ClusterOptions _cluster = new();

    public Option[] All => [.. _job, .. _chunks, .. _solve, .. _nulls.All, .. _resources.All, .. _cluster.All];

    public MapJob Apply(MapJob job, ParseResult parsed)
    {
        var (chunks, solve) = (_chunks.Apply(new(), parsed), _solve.Apply(new(), parsed));
        if (solve.CalibratesOnDipole && chunks.Method == MapMethod.Pairs)
        {
            throw new InputException(
                "--calibrate-dipole weighs each bolometer by itself, which --method pairs does not. Calibrate with "
                + "--method general, and multiply each volts_per_k by the gain that it reports.");
        }

        return _job.Apply(job, parsed) with
        {
            ChunkOptions = chunks with { SubtractsDipole = chunks.SubtractsDipole || solve.CalibratesOnDipole },
            SolveOptions = solve,
            Nulls = _nulls.Read(parsed),
            Resources = _resources.ReadForProcess(parsed),
            Cluster = _cluster.Read(parsed),
        };
    }
}
