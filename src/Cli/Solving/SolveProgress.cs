using PolActors.Actors.Solving;
using PolActors.Cli.Terminal;
using PolActors.Mapping.Results;
using PolActors.Mapping.Solving;
using PolActors.Mapping.Steps;

namespace PolActors.Cli.Solving;

/// <summary>Shows a solve: a bar for each step over the chunks, and one for each pass's way to its tolerance.</summary>
internal sealed class SolveProgress(ProgressDisplay display, SolveOptions options) : ISolveProgress
{
    private const string CheckTask = "self-check";
    private const string NullTask = "null tests";

    private string? _task;
    private long? _realization;
    private IterationRecord? _firstOfPass;

    public void ReportStep(SolveStep step, int chunksDone, int chunkCount)
    {
        if (_task is CheckTask or NullTask)
        {
            return;
        }

        if (step is ResidualStep residual && options.BiasRealizations is not null)
        {
            _realization = residual.Realization?.Seed;
        }

        var task = step switch
        {
            _ when _realization is not null => "noise bias",
            CoverageStep => "pointing",
            { Pass: 0 } => "first map",
            ResidualStep => $"noise {step.Pass}",
            _ => $"pass {step.Pass}",
        };
        if (_task is not null && _task != task)
        {
            display.Stage(_task, 1);
        }

        _task = task;
        if ((_realization, options.BiasRealizations) is ({ } number, { } count))
        {
            display.Stage(task, (number - 1.0) / count, $"realization {number} of {count}");
        }
        else if (step is not ProductStep)
        {
            display.Stage(task, (double)chunksDone / chunkCount, $"{chunksDone} of {chunkCount} chunks");
        }
    }

    public void BeginSelfCheck() => Begin(CheckTask, 0);

    /// <summary>From here on there is one bar, for all the solves of the null tests.</summary>
    public void ReportNullTests(double fraction) => Begin(NullTask, fraction);

    public void ReportIteration(IterationRecord iteration)
    {
        if (iteration.Iteration == 1 && _firstOfPass is not null)
        {
            display.Say("the sky is constant within each pixel, so starting again with no slopes");
            _firstOfPass = null;
        }

        var first = _firstOfPass = _firstOfPass?.Pass == iteration.Pass ? _firstOfPass : iteration;

        // Corrections fall about geometrically, so their logarithm says how far there is to go.
        var fraction = options.Tolerance == 0
            ? (iteration.Iteration - first.Iteration + 1.0) / options.IterationLimit
            : Math.Log(first.Correction / iteration.Correction)
                / Math.Log(first.Correction / (options.Tolerance ?? options.DefaultTolerance));
        display.Step(
            $"pass {iteration.Pass}",
            double.IsFinite(fraction) ? Math.Clamp(fraction, 0, 1) : null,
            $"iteration {iteration.Iteration} (pass {iteration.Pass}): "
            + $"correction {iteration.Correction:0.00e0} of the pixel noise");
    }

    private void Begin(string task, double fraction)
    {
        if (_task == CheckTask)
        {
            display.Stage(CheckTask, 1);
        }

        display.Stage(_task = task, fraction);
    }
}
