namespace PolActors.Cli.Tests.Mapping;

/// <summary>A run from the independent simulator in reference/, and that simulator's score for a map of it.</summary>
internal sealed class Survey : IDisposable
{
    private readonly TempFolder _folder = new();
    private string? _degraded;

    /// <summary>The last copy that spoil.py made, or else the original.</summary>
    public string Run => Path.Combine(_degraded ?? Root, "run");

    public string Out => Path.Combine(_folder.Path, "out");

    private string Root => Path.Combine(_folder.Path, "survey");

    public static async Task<Survey> MakeAsync(params string[] options)
    {
        var survey = new Survey();
        await ReferenceAsync("survey.py", [survey.Root, .. options]);
        return survey;
    }

    public async Task<ProcessResult> MapAsync(int nside, params string[] options) =>
        (await Tool.RunAsync(["map", Run, "--out", Out, "--nside", $"{nside}", .. options])).AssertExit();

    public async Task SpoilAsync(params string[] options) => await ReferenceAsync(
        "spoil.py", [Root, _degraded = Path.Combine(_folder.Path, Path.GetRandomFileName()), .. options]);

    /// <summary>Fails the test if the last map lost 2% of the smooth sky, or has a greater error than this.</summary>
    public Task AssertGainAsync(int maxMicroK) =>
        ReferenceAsync("gain.py", [_degraded!, Path.Combine(Out, "map.fits"), "--most-uk", $"{maxMicroK}"]);

    /// <summary>Fails the test if the last map is past the scorer's limits.</summary>
    public Task AssertScoreAsync(params string[] limits) =>
        ReferenceAsync("score.py", [Root, Path.Combine(Out, "map.fits"), .. limits]);

    public void Dispose() => _folder.Dispose();

    private static async Task ReferenceAsync(string script, string[] arguments) =>
        (await ChildProcess.RunAsync(Python.Path, ["-B", Repository.Reference(script), .. arguments]))
            .AssertExit();
}
