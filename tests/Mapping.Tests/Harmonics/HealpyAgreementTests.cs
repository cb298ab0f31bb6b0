using System.Numerics;
using System.Runtime.InteropServices;
using System.Text.Json;
using PolActors.Mapping.Harmonics;

namespace PolActors.Mapping.Tests.Harmonics;

public sealed class HealpyAgreementTests
{
    private const string Compare = """
        import json, sys, healpy as hp, numpy as np
        folder, errors = sys.argv[1], []
        def error(ours, theirs):
            return float(max(abs(a - b).max() / abs(b).max() for a, b in zip(ours, theirs)))
        for case, (nside, lmax, iterations) in enumerate(json.loads(sys.argv[2])):
            def read(name, kind): return np.fromfile(f"{folder}/{case}{name}", kind).reshape(3, -1)
            cosmo = np.array([[1], [1], [-1]])
            found = hp.map2alm(read("cut", float) * cosmo, lmax=lmax, iter=iterations)
            errors += [error(read("map", float) * cosmo, hp.alm2map(read("alm", complex), nside, lmax=lmax)),
                       error(read("found", complex), found)]
        with open(f"{folder}/errors", "w") as file: json.dump(errors, file)
        """;

    /// <summary>
    /// Nside, the last degree and iterations. At degree 2200 the start of a recurrence is below 10⁻³⁰⁸.
    /// </summary>
    private static readonly int[][] Cases =
        [[1, 2, 0], [2, 5, 1], [4, 30, 0], [32, 95, 3], [64, 130, 0], [512, 70, 0], [8, 2200, 0]];

    [FactNeeding(Needs.Healpy)]
    public async Task Synthesis_and_the_analysis_of_a_cut_sky_are_healpys()
    {
        using var folder = new TempFolder();
        var transform = new HarmonicTransform();
        foreach (var (number, sizes) in Cases.Index())
        {
            var sky = Skies.White(sizes[1], seed: number);
            var maps = transform.Synthesize(sky, sizes[0]);
            Write(folder[$"{number}alm"], Coefficients(sky));
            Write(folder[$"{number}map"], maps.Stokes);
            foreach (var map in maps.Stokes)
            {
                map.AsSpan(0, map.Length / 5).Clear();
                map.AsSpan(map.Length * 2 / 3).Clear();
            }

            Write(folder[$"{number}cut"], maps.Stokes);
            Write(folder[$"{number}found"], Coefficients(transform.Analyze(maps, sizes[1], sizes[2])));
        }

        // healpy prints its own warnings on standard output.
        await Python.RunAsync(Compare, folder.Path, JsonSerializer.Serialize(Cases));
        var errors = JsonSerializer.Deserialize<double[]>(await File.ReadAllTextAsync(folder["errors"]))!;
        Assert.Equal(2 * Cases.Length, errors.Length);
        Assert.All(errors, error => Assert.InRange(error, 0, 1e-9));
    }

    private static Complex[][] Coefficients(SkyHarmonics sky) => [sky.T.Values, sky.E!.Values, sky.B!.Values];

    private static void Write<T>(string path, T[][] arrays)
        where T : struct
    {
        using var file = File.Create(path);
        foreach (var array in arrays)
        {
            file.Write(MemoryMarshal.AsBytes(array.AsSpan()));
        }
    }
}
