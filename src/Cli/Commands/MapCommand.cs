using System.CommandLine;
using PolActors.Cli.Solving;
using PolActors.Cli.Terminal;
using PolActors.Mapping.Results;
using PolActors.Mapping.Sky;
using PolActors.Storage.Fits;

namespace PolActors.Cli.Commands;

/// <summary><c>map</c>: solves a run for its noise and its I, Q and U maps.</summary>
internal sealed class MapCommand : Command
{
    private readonly SolverOptions _solver = new();
    private readonly NullOptions _nulls = new();
    private readonly StreamOptions _streams = new();
    private readonly ResourceOptions _resources = new();
    private readonly ClusterOptions _cluster = new();
    private readonly Argument<string> _run = new("RUN") { Description = "The folder of a run." };

    private readonly Option<string> _out =
        new("--out") { Description = "A folder for the maps and the report.", HelpName = "DIR", Required = true };

    private readonly Option<int> _nside = new Option<int>("--nside")
    {
        Description = "The HEALPix resolution: a power of two, up to 8192.",
        HelpName = "N",
        Required = true,
    }.Nside();

    private readonly Option<MapMethod?> _method = new Option<MapMethod?>("--method")
    {
        Description = "general unless given; pairs takes Q and U from differences, then I from sums.",
    }.Choice();

    private readonly Option<StokesSet?> _stokes = new Option<StokesSet?>("--stokes")
    {
        Description = "i maps intensity alone, and needs no angles. Without it, iqu if the channels have angles.",
    }.OneOf(("i", StokesSet.I), ("iqu", StokesSet.Iqu));

    private readonly Option<string?> _instrument =
        new("--instrument") { Description = "An instrument file to use in place of the run's.", HelpName = "FILE" };

    private readonly Option<PolarizationConvention?> _convention = new Option<PolarizationConvention?>("--convention")
    {
        Description = "The sign of U. Without it, cosmo, as healpy has it.",
    }.Choice();

    private readonly Option<SkyCoverage?> _coverage = new Option<SkyCoverage?>("--coverage")
    {
        Description = "Write every pixel, or the observed ones. Without it, full up to nside 512.",
    }.Choice();

    private readonly Option<double?> _chunkSeconds = new Option<double?>("--chunk-seconds")
    {
        Description = "The longest stretch of steady noise. Without it, about an hour.",
        HelpName = "S",
    }.Positive();

    private readonly Option<bool> _resume =
        new("--resume") { Description = "Go on from the checkpoint that the same command left in --out." };

    public MapCommand()
        : base("map", "Solve a run for its I, Q and U maps and its noise.")
    {
        Add(_run);
        Option[] options = [_out, _nside, _method, _stokes, _instrument, _convention, _coverage, _chunkSeconds];
        Array.ForEach([.. options, .. _streams.All, .. _solver.All, .. _nulls.All], Add);
        Array.ForEach([.. _resources.All, _resume, .. _cluster.All], Add);
        SetAction(RunAsync);
    }

    private async Task<int> RunAsync(ParseResult parsed, CancellationToken interrupt)
    {
        var method = parsed.GetValue(_method) ?? MapMethod.General;
        var job = new MapJob(parsed.GetRequiredValue(_run), parsed.GetRequiredValue(_out), parsed.GetValue(_nside))
        {
            InstrumentPath = parsed.GetValue(_instrument),
            Method = method,
            Stokes = parsed.GetValue(_stokes),
            ChunkSeconds = parsed.GetValue(_chunkSeconds),
            ChunkOptions = _streams.Read(parsed),
            Options = _solver.Read(parsed) with { CalibratesOnDipole = _streams.CalibratesOnDipole(parsed, method) },
            Nulls = _nulls.Read(parsed),
            Resources = _resources.ReadForProcess(parsed),
            Cluster = _cluster.Read(parsed),
            Resumes = parsed.GetValue(_resume),
            Convention = parsed.GetValue(_convention) ?? PolarizationConvention.Cosmo,
            Coverage = parsed.GetValue(_coverage),
        };
        MapResult result;
        using (var display = ProgressDisplay.Open())
        {
            result = await job.RunAsync(display, interrupt);
        }

        return job.Conclude(result, parsed.InvocationConfiguration.Output);
    }
}
