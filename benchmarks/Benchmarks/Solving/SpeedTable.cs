using MathNet.Numerics.Statistics;
using PolActors.Emulator.BuiltIn;
using PolActors.Protocols.Instruments;

namespace PolActors.Benchmarks.Solving;

/// <summary>Measures rows of Markdown cells. A unit is the baseline's iteration, timed anew for each row.</summary>
internal sealed class SpeedTable(Workbench bench, string reference, string survey, int nside, double shortHours)
{
    private const int MemoryNside = 256;

    private static readonly string[] Limited = ["--memory-mb", "250"];

    private static readonly string[] IterationsAlone =
        ["--threads", "1", "--passes", "1", "--tolerance", "0", "--max-iterations", "30"];

    private string Run
    {
        get
        {
            if (!Directory.Exists(survey))
            {
                Script("survey.py", survey, "--hours", "12", "--nside", $"{nside}");
            }

            return Path.Combine(survey, "run");
        }
    }

    public IEnumerable<string> Measure(SpeedRow row) => row switch
    {
        SpeedRow.Iteration =>
            [$"One iteration, on one thread | {Speed(bench.Map(Run, nside, IterationsAlone))} | 3 | 5"],
        SpeedRow.Avx2 =>
            [$"One iteration, with AVX2 | {Speed(bench.MapWithoutAvx512(Run, nside, IterationsAlone))} | 1 |"],
        SpeedRow.Whole => [$"The whole `map`, in processor time | {Whole()} | 40 | 20"],
        SpeedRow.Score => [$"Its score | {Score()} | 1.10 | 1.04"],
        SpeedRow.Threads => Threads(),
        SpeedRow.Memory => [Memory(shortHours), Memory(10 * shortHours)],
        SpeedRow.Hours => Tenfold("hours", bench.Simulated(shortHours), bench.Simulated(10 * shortHours)),
        SpeedRow.Channels => Tenfold("channels", WithPairs(1), WithPairs(10)),
        SpeedRow.Help => [$"`--help` | {Median(() => Workbench.Tool("--help").WallS):0.00} s | 0.3 |"],
        _ => [$"`simulate` against `map`, in processor time | {Simulate()} | 1 |"],
    };

    private static double Median(Func<double> measure) => new[] { measure(), measure(), measure() }.Median();

    private Cost Script(string name, params string[] arguments) =>
        Cost.Of(["/usr/bin/python3", "-B", Path.Combine(reference, name), .. arguments]);

    private double UnitS() =>
        1e-9 * Baseline.MeasureNs(Path.Combine(reference, "baseline.c")) * Workbench.DetectorSamples(Run);

    private string Speed(Cost cost)
    {
        var (ownS, unitS) = (cost.IterationS(), UnitS());
        return $"{unitS / ownS:0.0} times the baseline's speed ({1e3 * ownS:0} ms against {1e3 * unitS:0})";
    }

    private string Whole()
    {
        var (ownS, unitS) = (Median(() => bench.Map(Run, nside).ProcessorS), UnitS());
        return $"{ownS / unitS:0.0} units ({ownS:0.00} s)";
    }

    private string Score()
    {
        bench.Map(Run, nside);
        return Script("score.py", survey, Path.Combine(bench["maps"], "map.fits")).Output.Trim();
    }

    /// <summary>
    /// Given a second core, a solve on one thread has the runtime compile there. The runs take turns, so that a
    /// machine whose speed drifts favours none.
    /// </summary>
    private string[] Threads()
    {
        double WallS(int threads) => bench.Map(Run, nside, "--threads", $"{threads}").WallS;
        (double OneS, double TwoS, double OneCoreS)[] rounds =
            [.. Enumerable.Range(0, 7).Select(_ => (WallS(1), WallS(2), bench.MapOnOneCore(Run, nside).WallS))];
        var twoS = rounds.Select(round => round.TwoS).Median();
        string Against(double slowS) => $"{slowS / twoS:0.00} times as fast ({twoS:0.00} s against {slowS:0.00})";
        return
        [
            $"Two threads against one, wall time | {Against(rounds.Select(round => round.OneS).Median())} | 1.6 | 1.9",
            $"Two cores against one, wall time | {Against(rounds.Select(round => round.OneCoreS).Median())} | |",
        ];
    }

    private string Memory(double hours) => $"Peak memory with `{string.Join(' ', Limited)}`, {hours} hours | "
        + $"{bench.Map(bench.Simulated(hours), MemoryNside, Limited).PeakMb:0} MB | 250 | 120";

    private string[] Tenfold(string what, string smallRun, string largeRun)
    {
        string Row(string how, string[] options)
        {
            double CostS(string run) => bench.Map(run, MemoryNside, options).ProcessorS;
            var (smallS, largeS) = (CostS(smallRun), CostS(largeRun));
            return $"Ten times the {what}, {how}, in processor time | "
                + $"{largeS / smallS:0.0} times ({largeS:0.00} s against {smallS:0.00}) | 12 | 10";
        }

        return [Row("both cached", []), Row($"both with `{string.Join(' ', Limited)}`", Limited)];
    }

    private string WithPairs(int count)
    {
        var (model, run, file) = (BuiltInInstruments.B03Like, bench[$"{count}-pairs"], bench[$"{count}-pairs.toml"]);
        var channels = Enumerable.Range(0, 2 * count).Select(index => model.Channels[index % model.Channels.Count] with
        {
            Name = $"B{index}",
            Field = $"B{index}",
            Pair = $"P{index / 2}",
        });
        File.WriteAllText(file, InstrumentFile.Format(model with { Channels = [.. channels] }));
        Workbench.Tool("simulate", "--out", run, "--instrument", file, "--hours", $"{shortHours}");
        return run;
    }

    private string Simulate()
    {
        var writeS = Workbench.Tool("simulate", "--out", bench["timed"], "--hours", $"{4 * shortHours}").ProcessorS;
        var solveS = bench.Map(bench["timed"], nside).ProcessorS;
        return $"{solveS / writeS:0.0} times as fast ({writeS:0.00} s against {solveS:0.00})";
    }
}
