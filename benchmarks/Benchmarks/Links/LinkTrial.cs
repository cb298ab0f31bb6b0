using System.Diagnostics;
using System.Globalization;
using PolActors.Storage.Runs;

namespace PolActors.Benchmarks.Links;

/// <summary>One recording by <c>acquire</c> from <c>emulate</c>, in a folder that disposal deletes.</summary>
internal sealed class LinkTrial : IDisposable
{
    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("polactors-");
    private string[] _board = [];
    private double _seconds;
    private ToolProcess? _emulate;
    private ToolProcess? _acquire;

    public ToolProcess Emulate => _emulate!;

    public ToolProcess Acquire => _acquire!;

    /// <summary>Runs from the start of <c>acquire</c>.</summary>
    public Stopwatch Clock { get; } = new();

    public string RunPath => PathOf("run");

    public LinkRecord Link => LinkRecord.Read(RunPath)!;

    public void UseInstrument(string toml)
    {
        _board = ["--instrument", PathOf("board.toml")];
        File.WriteAllText(_board[1], toml);
    }

    /// <param name="seconds">On the board's clock.</param>
    public async Task StartAsync(bool overGrpc, string speed, double seconds, params string[] acquireOptions)
    {
        _seconds = seconds;
        string[] length = ["--seconds", seconds.ToString(CultureInfo.InvariantCulture)];
        string[] port = overGrpc ? ["--grpc", "127.0.0.1:0"] : ["--pty", PathOf("board")];
        _emulate = new ToolProcess(["emulate", .. port, "--speed", speed, .. length, .. _board]);
        var address = await _emulate.BoardAddressAsync();
        Clock.Start();
        _acquire = new ToolProcess(
            ["acquire",
                overGrpc ? "--grpc" : "--serial", address, "--out", RunPath, .. length, .. acquireOptions]);
    }

    public async Task FinishAsync()
    {
        await Acquire.WaitForSuccessAsync();
        Clock.Stop();
        await Emulate.WaitForSuccessAsync();
    }

    /// <summary>Whether every file is the one that <c>simulate</c> writes with no link.</summary>
    public async Task<bool> IsBitExactAsync()
    {
        var hours = (_seconds / 3600).ToString(CultureInfo.InvariantCulture);
        using var simulate = new ToolProcess(["simulate", "--out", PathOf("direct"), "--hours", hours, .. _board]);
        await simulate.WaitForSuccessAsync();
        var files = new DirectoryInfo(PathOf("direct")).GetFiles();

        // Only the recording's format lists the rig's columns.
        return files.Where(file => file.Name is not (LinkRecord.NameInRun or "format")).All(file =>
            File.ReadAllBytes(file.FullName).AsSpan().SequenceEqual(File.ReadAllBytes(PathOf($"run/{file.Name}"))));
    }

    public void Dispose()
    {
        _acquire?.Dispose();
        _emulate?.Dispose();
        _folder.Delete(recursive: true);
    }

    private string PathOf(string name) => Path.Combine(_folder.FullName, name);
}
