namespace PolActors.Cli.Tests.Harmonics;

public sealed class HarmonicCommandsTests : IDisposable
{
    private const string WriteMaps = """
        import os, sys, healpy as hp, numpy as np
        os.chdir(sys.argv[1])
        rng = np.random.default_rng(1)
        sky = rng.normal(size=(3, 12 * 16**2))
        sky[0] += 0.5 * sky[1] + 3
        seen = hp.pix2vec(16, np.arange(sky.shape[1]))[0] > 0.2
        cut, hits = np.where(seen, sky, hp.UNSEEN), rng.integers(0, 50, sky.shape[1])
        def write(name, maps, **options): hp.write_map(name, maps, dtype=np.float64, column_units="K", **options)
        write("galactic.fits", sky, coord="G")
        write("partial.fits", cut, partial=True)
        write("iau.fits", hp.reorder(np.where(seen, sky * [[1], [1], [-1]], np.nan), r2n=True), nest=True,
              extra_header=[("POLCCONV", "IAU")])
        write("plain.fits", cut[0])
        write("coarse.fits", np.ones(12))
        write("elsewhere.fits", 1.0 * ~seen)
        hp.write_map("hits.fits", hp.reorder(hits, r2n=True), nest=True, column_names=["HITS"], dtype=int, coord="C")
        weights = seen * hits / hits.max()
        level = sky - [[np.average(sky[0], weights=weights)], [0], [0]]
        np.savez("expected", galactic=hp.anafast(sky), partial=hp.anafast(cut), iau=hp.anafast(cut, lmax=20, iter=0),
                 plain=[hp.anafast(cut[0])], weighted=hp.anafast(level * weights))
        """;

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [FactNeeding(Needs.Healpy)]
    public async Task Spectra_are_anafasts_and_unfit_weights_are_refused()
    {
        await Python.RunAsync(WriteMaps, _folder.Path);
        async Task Measure(string name, string map, params string[] options) =>
            _folder.Write(
                $"{name}.csv", (await Tool.RunAsync(["spectra", _folder[map], .. options])).AssertExit().Output);
        Task<ProcessResult> Weigh(string map, string weights) =>
            Tool.RunAsync("spectra", _folder[map], "--mask", _folder[weights]);

        await Measure("galactic", "galactic.fits");
        await Measure("partial", "partial.fits");
        await Measure("iau", "iau.fits", "--lmax", "20", "--iterations", "0");
        await Measure("plain", "plain.fits");
        await Measure("weighted", "partial.fits", "--weights", _folder["hits.fits"], "--subtract-mean");
        var errors = await Python.JsonAsync<double[]>("""
            import sys, numpy as np
            def error(name, expected):
                found = np.loadtxt(f"{sys.argv[1]}/{name}.csv", delimiter=",", skiprows=1).T[1:]
                return float(np.max(abs(found - expected[:4]) / (abs(expected[:4]) + 1e-12)))
            print([error(*case) for case in np.load(f"{sys.argv[1]}/expected.npz").items()])
            """, _folder.Path);

        Assert.Equal(5, errors.Length);
        Assert.All(errors, error => Assert.InRange(error, 0, 1e-8));
        (await Weigh("partial.fits", "coarse.fits")).AssertRefused("coarse.fits", "nside is 1");
        (await Weigh("galactic.fits", "hits.fits")).AssertRefused("hits.fits", "COORDSYS");
        (await Weigh("partial.fits", "elsewhere.fits")).AssertRefused("elsewhere.fits", "no weight");
        (await Weigh("partial.fits", "plain.fits")).AssertRefused("plain.fits", "negative");
    }

    [FactNeeding(Needs.Healpy)]
    public async Task Healpy_finds_the_tables_spectra_and_the_beam_in_a_sky()
    {
        var rows = Enumerable.Range(2, 127).Select(degree => $"{degree} 1000 40 2 -120\n");
        var table = _folder.Write("cls.dat", string.Concat(rows));
        string[] draw = ["sky", table, "--nside", "64", "--fwhm-arcmin", "90", "--out"];
        (await Tool.RunAsync([.. draw, _folder["cosmo.fits"]])).AssertExit();
        (await Tool.RunAsync([.. draw, _folder["iau.fits"], "--convention", "iau"])).AssertExit();

        var ratios = await Python.JsonAsync<double[]>("""
            import sys, healpy as hp, numpy as np
            cosmo, iau = (hp.read_map(f"{sys.argv[1]}/{name}.fits", field=(0, 1, 2)) for name in ("cosmo", "iau"))
            assert (cosmo == iau * [[1], [1], [-1]]).all()
            l = np.arange(129)
            found = hp.anafast(cosmo, lmax=128)[:4] / hp.gauss_beam(np.radians(1.5), 128, pol=True).T**2
            print((np.average(found * l * (l + 1) / 2e-12 / np.pi, axis=1, weights=l) / [1000, 40, 2, -120]).tolist())
            """, _folder.Path);

        Assert.Equal(4, ratios.Length);
        Assert.All(ratios, ratio => Assert.InRange(ratio, 0.95, 1.05));
        (await Tool.RunAsync([.. draw, table])).AssertRefused("no new file");
    }

    [Fact]
    public async Task A_board_observes_the_sky_that_the_sky_command_writes()
    {
        async Task<string> Observe(string run, params string[] sky)
        {
            (await Tool.RunAsync(["simulate", "--out", _folder[run], "--hours", "0.002", .. sky])).AssertExit();
            return (await Tool.RunAsync("export", _folder[run])).AssertExit().Output;
        }

        (await Tool.RunAsync("sky", "--out", _folder["sky.fits"], "--nside", "32", "--seed", "4")).AssertExit();
        var drawn = await Observe("drawn", "--sky-spectra", "cmb", "--sky-nside", "32", "--sky-seed", "4");

        Assert.Equal(await Observe("read", "--sky", _folder["sky.fits"]), drawn);
        Assert.NotEqual(await Observe("other", "--sky-spectra", "cmb", "--sky-nside", "32"), drawn);
        (await Tool.RunAsync("simulate", "--out", _folder["none"], "--sky-seed", "4")).AssertRefused("--sky-spectra");
    }
}
