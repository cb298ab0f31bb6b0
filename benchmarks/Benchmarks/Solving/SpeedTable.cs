using MathNet.Numerics.Statistics;
using PolActors.Emulator.BuiltIn;
using PolActors.Storage.Instruments;

namespace PolActors.Benchmarks.Solving;

/// <summary>The parts of the <see cref="SpeedTable"/>, which can be measured one by one.</summary>
internal enum SpeedRow
{
    Iteration,
    Avx2,
    Whole,
    Score,
    ContinuousIteration,
    ContinuousWhole,
    Threads,
    Memory,
    Hours,
    Channels,
    Help,
    Simulate,
}

/// <summary>Measures rows of Markdown cells. A unit is the baseline's iteration, timed anew for each row.</summary>
internal sealed class SpeedTable(
    ToolWorkspace workspace, Reference reference, string survey, string continuousSurvey, int nside, double shortHours)
{
    private const int MemoryNside = 256;

    private static readonly string[] Limited = ["--memory-mb", "250"];

    private static readonly string[] IterationsAlone =
        ["--threads", "1", "--passes", "1", "--tolerance", "0", "--max-iterations", "30"];

    private string[] SurveyOptions => ["--hours", "12", "--nside", $"{nside}"];

    private string Run => Path.Combine(reference.Survey(survey, SurveyOptions), "run");

    private string ContinuousRun => Path.Combine(
        reference.Degraded(
            continuousSurvey,
            () => reference.Survey(workspace["blank"], [.. SurveyOptions, "--sky-scale", "0"]),
            "--smooth-sky", "3e-3"),
        "run");

    public IEnumerable<string> Measure(SpeedRow row) => row switch
    {
        SpeedRow.Iteration => [$"One iteration, on one thread | {Speed(Run, workspace.Map)} | 3 | 5"],
        SpeedRow.Avx2 => [$"One iteration, with AVX2 | {Speed(Run, workspace.MapWithoutAvx512)} | 1 |"],
        SpeedRow.Whole => [$"The whole `map`, in processor time | {Whole(Run)} | 40 | 20"],
        SpeedRow.Score => [$"Its score | {Score()} | 1.10 | 1.04"],
        SpeedRow.ContinuousIteration =>
            [$"One iteration on a continuous sky, on one thread | {Speed(ContinuousRun, workspace.Map)} | 3 | 5"],
        SpeedRow.ContinuousWhole =>
            [$"The whole `map` of a continuous sky, in processor time | {Whole(ContinuousRun)} | 40 | 20"],
        SpeedRow.Threads => Threads(),
        SpeedRow.Memory => [Memory(shortHours), Memory(10 * shortHours)],
        SpeedRow.Hours => Tenfold("hours", workspace.Simulated(shortHours), workspace.Simulated(10 * shortHours)),
        SpeedRow.Channels => Tenfold("channels", WithPairs(1), WithPairs(10)),
        SpeedRow.Help => [$"`--help` | {Median(() => ToolWorkspace.Tool("--help").WallS):0.00} s | 0.3 |"],
        _ => [$"`simulate` against `map`, in processor time | {Simulate()} | 1 |"],
    };

    private static double Median(Func<double> measure) => new[] { measure(), measure(), measure() }.Median();

    private double UnitS(string run, bool isSinglePrecision = false) =>
        1e-9 * Baseline.MeasureNs(reference.BaselinePath, isSinglePrecision) * ToolWorkspace.DetectorSamples(run);

    /// <summary>Our iteration is in single precision, and the unit in double, so both ratios are given.</summary>
    private string Speed(string run, Func<string, int, string[], ProcessCost> map)
    {
        var ownS = map(run, nside, IterationsAlone).IterationS();
        var (unitS, singleS) = (UnitS(run), UnitS(run, isSinglePrecision: true));
        return $"{unitS / ownS:0.0} times the baseline's speed ({1e3 * ownS:0} ms against {1e3 * unitS:0}), and "
            + $"{singleS / ownS:0.0} times its speed in single precision ({1e3 * singleS:0} ms)";
    }

    private string Whole(string run)
    {
        var (ownS, unitS) = (Median(() => workspace.Map(run, nside).ProcessorS), UnitS(run));
        return $"{ownS / unitS:0.0} units ({ownS:0.00} s)";
    }

    private string Score()
    {
        workspace.Map(Run, nside);
        return reference.Run("score.py", survey, Path.Combine(workspace["maps"], "map.fits"));
    }

    /// <summary>
    /// Given a second core, a solve on one thread has the runtime compile there. The runs take turns, so that a
    /// machine whose speed drifts favours none.
    /// </summary>
    private string[] Threads()
    {
        double WallS(int threads) => workspace.Map(Run, nside, "--threads", $"{threads}").WallS;
        (double OneS, double TwoS, double OneCoreS)[] rounds =
            [.. Enumerable.Range(0, 7).Select(_ => (WallS(1), WallS(2), workspace.MapOnOneCore(Run, nside).WallS))];
        var twoS = rounds.Select(round => round.TwoS).Median();
        string Against(double slowS) => $"{slowS / twoS:0.00} times as fast ({twoS:0.00} s against {slowS:0.00})";
        return
        [
            $"Two threads against one, wall time | {Against(rounds.Select(round => round.OneS).Median())} | 1.6 | 1.9",
            $"Two cores against one, wall time | {Against(rounds.Select(round => round.OneCoreS).Median())} | |",
        ];
    }

    private string Memory(double hours) => $"Peak memory with `{string.Join(' ', Limited)}`, {hours} hours | "
        + $"{workspace.Map(workspace.Simulated(hours), MemoryNside, Limited).PeakMb:0} MB | 250 | 120";

    private string[] Tenfold(string what, string smallRun, string largeRun)
    {
        string Row(string how, string[] options)
        {
            double CostS(string run) => workspace.Map(run, MemoryNside, options).ProcessorS;
            var (smallS, largeS) = (CostS(smallRun), CostS(largeRun));
            return $"Ten times the {what}, {how}, in processor time | "
                + $"{largeS / smallS:0.0} times ({largeS:0.00} s against {smallS:0.00}) | 12 | 10";
        }

        return [Row("both cached", []), Row($"both with `{string.Join(' ', Limited)}`", Limited)];
    }

    private string WithPairs(int count)
    {
        var (model, run, file) =
            (BuiltInInstruments.B03Like, workspace[$"{count}-pairs"], workspace[$"{count}-pairs.toml"]);
        var channels = Enumerable.Range(0, 2 * count).Select(index => model.Channels[index % model.Channels.Count] with
        {
            Name = $"B{index}",
            Field = $"B{index}",
            Pair = $"P{index / 2}",
        });
        File.WriteAllText(file, InstrumentFile.Format(model with { Channels = [.. channels] }));
        ToolWorkspace.Tool("simulate", "--out", run, "--instrument", file, "--hours", $"{shortHours}");
        return run;
    }

    private string Simulate()
    {
        var writeS =
            ToolWorkspace.Tool("simulate", "--out", workspace["timed"], "--hours", $"{4 * shortHours}").ProcessorS;
        var solveS = workspace.Map(workspace["timed"], nside).ProcessorS;
        return $"{solveS / writeS:0.0} times as fast ({writeS:0.00} s against {solveS:0.00})";
    }
}
