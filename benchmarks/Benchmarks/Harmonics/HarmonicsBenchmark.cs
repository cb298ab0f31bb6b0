using System.CommandLine;
using System.Diagnostics;
using System.Globalization;
using PolActors.Mapping.Harmonics;

namespace PolActors.Benchmarks.Harmonics;

/// <summary>Times each transform here and in healpy, on as many threads, and keeps the best of a few tries.</summary>
internal sealed class HarmonicsBenchmark : Command
{
    private const int Tries = 3;

    private const string HealpyScript = """
        import sys, time, healpy as hp, numpy as np
        nside, tries = map(int, sys.argv[1:])
        def best(work):
            times = []
            for _ in range(tries):
                start = time.process_time()
                work()
                times.append(time.process_time() - start)
            print(min(times))
        maps = np.random.default_rng(1).normal(size=(3, 12 * nside**2))
        alm = hp.map2alm(maps, iter=0)
        for stokes in (0, slice(None)):
            best(lambda: hp.alm2map(alm[stokes], nside))
            best(lambda: hp.map2alm(maps[stokes], iter=0))
        maps[:, :maps.shape[1] * 8 // 10] = maps[:, maps.shape[1] * 9 // 10:] = 0
        best(lambda: hp.anafast(maps, iter=0))
        """;

    public HarmonicsBenchmark()
        : base("harmonics", "Processor time of the spherical harmonic transforms, beside healpy's.")
    {
        var nside = new Option<int>("--nside") { DefaultValueFactory = _ => 512 };
        var threads = new Option<int>("--threads") { DefaultValueFactory = _ => 1 };
        var python = new Option<string>("--python") { DefaultValueFactory = _ => "/usr/bin/python3" };
        Array.ForEach<Option>([nside, threads, python], Add);
        SetAction(parsed => Compare(parsed.GetValue(nside), parsed.GetValue(threads), parsed.GetRequiredValue(python)));
    }

    private static void Compare(int nside, int threads, string python)
    {
        var healpyS = MeasureHealpy(nside, threads, python);
        Console.WriteLine(
            $"nside {nside}, {threads} threads: seconds of processor time here, in healpy, and the ratio");
        foreach (var ((name, work), theirsS) in Cases(nside, new HarmonicTransform(threads)).Zip(healpyS))
        {
            var oursS = Enumerable.Range(0, Tries).Min(_ => ProcessorS(work));
            Console.WriteLine($"{name,-30}{oursS,8:0.000}{theirsS,8:0.000}{oursS / theirsS,8:0.00}");
        }
    }

    private static IEnumerable<(string Name, Action Work)> Cases(int nside, HarmonicTransform transform)
    {
        var maxDegree = HarmonicTransform.DefaultMaxDegree(nside);
        var polarized = GaussianSky.Draw(ModelSpectra.Cmb(maxDegree), maxDegree, seed: 1);
        var plain = new SkyHarmonics(maxDegree, isPolarized: false);
        polarized.T.Values.CopyTo(plain.T.Values, 0);
        foreach (var (name, sky) in new[] { ("I", plain), ("I, Q and U", polarized) })
        {
            var maps = transform.Synthesize(sky, nside);
            yield return ($"Synthesis of {name}", () => transform.Synthesize(sky, nside));
            yield return ($"Analysis of {name}", () => transform.Analyze(maps, maxDegree));
        }

        var cut = transform.Synthesize(polarized, nside);
        foreach (var map in cut.Stokes)
        {
            map.AsSpan(0, (int)(0.8 * map.Length)).Clear();
            map.AsSpan((int)(0.9 * map.Length)).Clear();
        }

        yield return ("Spectra of a tenth of the sky", () => transform.Analyze(cut, maxDegree).Spectra());
    }

    private static double ProcessorS(Action work)
    {
        var before = Environment.CpuUsage.TotalTime;
        work();
        return (Environment.CpuUsage.TotalTime - before).TotalSeconds;
    }

    private static double[] MeasureHealpy(int nside, int threads, string python)
    {
        using var process = Process.Start(new ProcessStartInfo(python, ["-c", HealpyScript, $"{nside}", $"{Tries}"])
        {
            RedirectStandardOutput = true,

            // An idle OpenMP thread would spin, and be charged for it.
            Environment = { ["OMP_NUM_THREADS"] = $"{threads}", ["OMP_WAIT_POLICY"] = "passive" },
        })!;
        var lines = process.StandardOutput.ReadToEnd().Split('\n', StringSplitOptions.RemoveEmptyEntries);
        process.WaitForExit();
        return process.ExitCode == 0
            ? Array.ConvertAll(lines, line => double.Parse(line, CultureInfo.InvariantCulture))
            : throw new InvalidOperationException($"{python} failed. It needs healpy.");
    }
}
