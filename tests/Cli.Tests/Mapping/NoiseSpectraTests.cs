namespace PolActors.Cli.Tests.Mapping;

public sealed class NoiseSpectraTests(SimulatedRun run) : IClassFixture<SimulatedRun>, IDisposable
{
    private const string Board = """
        sample_rate_hz = 60.0
        [[channel]]
        name = "A"
        [[channel]]
        name = "B"
        """;

    /// <summary>The paper's crosstalk model: P = (1 + ξ) P₀ (1 + ξ)†, with a delay in ξ.</summary>
    private const string Crosstalk = """
        import sys, numpy as np
        def model(f):
            mix = np.ones((len(f), 2, 2), complex)
            mix[:, 1, 0], mix[:, 0, 1] = 0.7 * np.exp(-2j * np.pi * f * 0.03), 0.2j
            own = 1e-8 * np.stack([1 + 1 / f, 2 + 0 * f], axis=1)
            return (mix * own[:, None, :]) @ mix.conj().transpose(0, 2, 1)

        """;

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [FactNeeding(Needs.Scipy, Needs.PyGetData)]
    public async Task RealizationsGiveBackEachChunksSpectraWithTheirPhases()
    {
        await Python.RunAsync(
            Crosstalk + """
            f = np.geomspace(0.01, 29, 60)
            np.savez_compressed(sys.argv[1], noise_format=1, sample_rate_hz=60.0, streams=["A", "B"],
                samples=[108000] * 2, frequency_hz=[f, f], modes=np.full((2, 60), 99), group=np.zeros((2, 2), int),
                spectra=np.asfortranarray([model(f), 4 * model(f)]))
            """,
            _folder["noise.npz"]);

        (await Tool.RunAsync(
            "simulate", "--out", _folder["run"], "--hours", "1", "--noise-from", _folder.Path,
            "--instrument", _folder.Write("board.toml", Board))).AssertExit();

        var errors = await Python.JsonAsync<double[]>(
            Crosstalk + """
            import json, pygetdata
            from scipy.signal import csd
            run, errors = pygetdata.dirfile(sys.argv[1]), []
            x = np.array([run.getdata(name, pygetdata.FLOAT64, num_frames=run.nframes) for name in "AB"])
            for part, gain in (x[:, :108000], 1), (x[:, 115000:], 4):
                f, p = csd(part[None, :], part[:, None], fs=60, nperseg=1024)
                for low in 2, 6, 10, 14:
                    band = (f > low) & (f < low + 4)
                    errors += abs(p[:, :, band].mean(2) / (gain * model(f[band]).mean(0)) - 1).ravel().tolist()
            print(json.dumps(errors))
            """,
            _folder["run"]);
        Assert.Equal(32, errors.Length);
        Assert.InRange(errors.Max(), 0, 0.08);
    }

    [TheoryNeeding(Needs.Scipy)]
    [InlineData("general", 64)]
    [InlineData("pairs", 32)]
    public async Task NumpyReadsAMapsCorrectedSpectraAndSimulateDrawsFromThem(string method, int entries)
    {
        var (maps, again) = (_folder["maps"], _folder["again"]);
        (await Tool.RunAsync(
            "map", run.Path, "--out", maps, "--nside", "32", "--method", method, "--noise-bias", "3")).AssertExit();

        await Python.RunAsync(
            """
            import csv, sys, numpy as np
            noise = np.load(sys.argv[1] + "/noise.npz")
            p, hz = noise["spectra"][0], noise["frequency_hz"][0]
            assert noise["noise_format"] == 1 and noise["realizations"] == 3
            assert np.isfinite(p[-1]).sum() == int(sys.argv[2])
            np.testing.assert_array_equal(p, p.conj().transpose(0, 2, 1))
            table = csv.DictReader(open(sys.argv[1] + "/noise.csv"))
            rows = [row for row in table if row["channel"] == noise["streams"][3]]
            np.testing.assert_allclose(p[:, 3, 3], [float(row["psd_k2_per_hz"]) for row in rows], rtol=1e-5)
            assert 0.7 < noise["transfer"][0, (hz > 0.05) & (hz < 1)].mean() < 0.995
            """,
            maps,
            $"{entries}");
        (await Tool.RunAsync("simulate", "--out", again, "--hours", "0.01", "--noise-from", maps)).AssertExit();
        (await Tool.RunAsync(
            "simulate", "--out", _folder["other"], "--noise-from", maps,
            "--instrument", _folder.Write("board.toml", Board))).AssertRefused("no spectrum for channel A");
    }

    [Fact]
    public async Task AFileOfAnotherKindIsRefused() =>
        (await Tool.RunAsync("simulate", "--out", _folder["run"], "--noise-from", _folder.Write("noise.csv", "a,b")))
            .AssertRefused("noise.csv", "Give the noise.npz");
}
