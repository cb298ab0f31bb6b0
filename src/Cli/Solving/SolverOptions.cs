using System.CommandLine;
using PolActors.Cli.Terminal;
using PolActors.Mapping.Results;
using PolActors.Mapping.Solving;

namespace PolActors.Cli.Solving;

/// <summary>The options that say how a map is solved, and when the solve stops.</summary>
internal sealed class SolverOptions
{
    private readonly Option<SolverKind?> _solver =
        new Option<SolverKind?>("--solver") { Description = "pcg unless given; jacobi is the paper's." }.Choice();

    private readonly Option<SkyModel?> _skyModel = new Option<SkyModel?>("--sky-model")
    {
        Description = "What the sky does within a pixel. Without it, smooth unless the data prove it constant.",
    }.Choice();

    private readonly Option<int?> _passes = new Option<int?>("--passes")
    {
        Description = "How many times to estimate the noise. Without it, until the estimate settles.",
        HelpName = "N",
    }.Positive();

    private readonly Option<int?> _maxIterations =
        new Option<int?>("--max-iterations") { Description = "In each pass.", HelpName = "N" }.Positive();

    private readonly Option<double?> _tolerance = new Option<double?>("--tolerance")
    {
        Description = "Stop when the rms correction is this share of the pixel noise. 0 never stops early.",
        HelpName = "X",
    }.NotNegative();

    private readonly Option<bool> _noPrior = new("--no-prior")
    {
        Description = "Leave the field's mean Q and U free, however badly the scan measures them.",
    };

    private readonly Option<int?> _noiseBias = new Option<int?>("--noise-bias")
    {
        Description = $"Correct the spectra for the noise that the map takes up, "
            + $"with {NoiseBias.DefaultRealizations} realizations or N.",
        HelpName = "N",
        Arity = ArgumentArity.ZeroOrOne,
    }.Positive();

    public Option[] All => [_solver, _skyModel, _passes, _maxIterations, _tolerance, _noPrior, _noiseBias];

    public SolveOptions Read(ParseResult parsed) => new()
    {
        Solver = parsed.GetValue(_solver) ?? SolverKind.Pcg,
        SkyModel = parsed.GetValue(_skyModel),
        Passes = parsed.GetValue(_passes),
        MaxIterations = parsed.GetValue(_maxIterations),
        Tolerance = parsed.GetValue(_tolerance),
        UsesPrior = !parsed.GetValue(_noPrior),
        BiasRealizations = parsed.GetResult(_noiseBias) is null
            ? null
            : parsed.GetValue(_noiseBias) ?? NoiseBias.DefaultRealizations,
    };
}
