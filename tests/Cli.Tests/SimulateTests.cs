namespace PolActors.Cli.Tests;

public sealed class SimulateTests : IDisposable
{
    private const string Channel = """
        [[channel]]
        name = "A"
        angle_deg = 31.0
        leakage = 0.08
        offset_deg = [0.9, -1.7]
        volts_per_k = 42.0
        time_constants_s = [0.07, 0.2]
        highpass_hz = 0.05
        lowpass = { kind = "butterworth", order = 4, cutoff_hz = 20.0 }
        """;

    private const string Prelude = """
        import sys, numpy as np, pygetdata
        from scipy import signal
        run = pygetdata.dirfile(sys.argv[1])
        def field(name): return run.getdata(name, pygetdata.FLOAT64, num_frames=run.nframes)
        def bolometer(f): return 1 / (1 + 2j * np.pi * f * 0.07) / (1 + 2j * np.pi * f * 0.2)
        def readout(f): return signal.freqs(*signal.butter(4, 20, analog=True), f)[1] * f / (f - 0.05j)

        """;

    private readonly TempFolder _folder = new();

    private string Run => _folder["run"];

    public void Dispose() => _folder.Dispose();

    [TheoryNeeding(Needs.Healpy, Needs.Scipy, Needs.PyGetData)]
    [InlineData("")]
    [InlineData("plate = { spin_hz = 0.3 }")]
    public async Task ANoiselessRunIsTheSkyAsHealpyAndScipyObserveIt(string plate)
    {
        var sky = _folder["sky.fits"];
        await Python.RunAsync(
            """
            import sys, healpy as hp, numpy as np
            hp.write_map(sys.argv[1], np.random.default_rng(1).normal(size=(3, 12 * 16**2)), dtype=np.float32)
            """,
            sky);
        await SimulateAsync(
            $"detector_noise = {{ white_k_per_rthz = 0 }}\nscan = {{ day_s = 900, period_s = 20 }}\n{plate}",
            "--hours", "0.1", "--sky", sky, "--sky-unit", "mK");

        var measured = await Python.JsonAsync<double[]>(Prelude + """
            import healpy as hp
            def axes(ra, dec):
                east = np.array([-np.sin(ra), np.cos(ra), 0 * ra])
                out = np.array([np.cos(dec) * np.cos(ra), np.cos(dec) * np.sin(ra), np.sin(dec)])
                return out, np.cross(out, east, axis=0), east
            ra, dec, pa = (np.radians(field(name)) for name in ("RA", "DEC", "PA"))
            out, north, east = axes(ra, dec)
            turn, reach = np.arctan2(-1.7, 0.9), np.radians(np.hypot(0.9, -1.7))
            heading = north * np.cos(pa + turn) + east * np.sin(pa + turn)
            look, heading = out * np.cos(reach) + heading * np.sin(reach), heading * np.cos(reach) - out * np.sin(reach)
            _, north, east = axes(np.arctan2(look[1], look[0]), np.arcsin(look[2]))
            own = 2 * field("HWP") - 31 if sys.argv[3] else 31
            psi = np.arctan2((heading * east).sum(0), (heading * north).sum(0)) - turn + np.radians(own)
            i, q, u = 1e-3 * hp.read_map(sys.argv[2], field=(0, 1, 2))[:, hp.vec2pix(16, *look)]
            kelvin = i + 0.92 / 1.08 * (q * np.cos(2 * psi) - u * np.sin(2 * psi))
            f = np.fft.rfftfreq(kelvin.size, 1 / 60)
            volts = 42 * np.fft.irfft(np.fft.rfft(kelvin) * bolometer(f) * readout(f))
            settled = slice(3000, -300)
            print([run.nframes, float(np.std((field("A") - volts)[settled]) / np.std(volts[settled]))])
            """, Run, sky, plate);

        Assert.Equal(21600, measured[0]);
        Assert.InRange(measured[1], 0, 1e-3);
    }

    [FactNeeding(Needs.Scipy, Needs.PyGetData)]
    public async Task DetectorNoisePassesThroughTheBolometerAndAmplifierNoiseDoesNot()
    {
        await SimulateAsync(
            """
            detector_noise = { white_k_per_rthz = 1.0, knee_hz = 0.2, slope = 1.5 }
            amplifier_noise = { white_v_per_rthz = 5.0, knee_hz = 4.0 }
            """,
            "--hours", "8");

        var ratios = await Python.JsonAsync<double[]>(Prelude + """
            f, psd = (x[1:] for x in signal.welch(field("A"), 60, nperseg=16384))
            model = abs(42 * bolometer(f)) ** 2 * (1 + (0.2 / f) ** 1.5) + 25 * (1 + 4 / f)
            edges = [0.02, 0.2, 0.6, 2, 6, 15, 24]
            ratio = psd / (model * abs(readout(f)) ** 2)
            print([float(ratio[(f > low) & (f < high)].mean()) for low, high in zip(edges, edges[1:])])
            """, Run);

        Assert.Equal(6, ratios.Length);
        Assert.All(ratios, ratio => Assert.Equal(1, ratio, 0.04));
    }

    [FactNeeding(Needs.CheckDirfile)]
    public async Task TheBuiltInBoardWritesADirfileThatIsNeverOverwritten()
    {
        var result = (await Tool.RunAsync("simulate", "--out", Run, "--hours", "0.01")).AssertExit();

        Assert.Contains("2160 samples of 8 channels at 60 Hz", result.Output, StringComparison.Ordinal);
        (await ChildProcess.RunAsync("checkdirfile", Run)).AssertExit();
        (await Tool.RunAsync("simulate", "--out", Run)).AssertRefused(Run, "never overwritten");
    }

    [Theory]
    [InlineData("--hours", "0", "more than 0")]
    [InlineData("--hours", "1e-9", "less than one sample")]
    [InlineData("--hours", "1e15", "Lower --hours")]
    [InlineData("--instrument", "absent.toml", "absent.toml: no such file")]
    [InlineData("--sky", "absent.fits", "absent.fits: no such file")]
    [InlineData("--sky-unit", "mK", "Add --sky")]
    public async Task BadInputLeavesNothingBehind(string option, string value, string phrase)
    {
        (await Tool.RunAsync("simulate", "--out", Run, option, value)).AssertRefused(phrase);

        Assert.False(Path.Exists(Run));
    }

    private async Task SimulateAsync(string emulatorKeys, params string[] options)
    {
        var file = _folder.Write("board.toml", $"sample_rate_hz = 60.0\n{Channel}\n[emulator]\n{emulatorKeys}\n");
        (await Tool.RunAsync(["simulate", "--out", Run, "--instrument", file, .. options])).AssertExit();
    }
}
