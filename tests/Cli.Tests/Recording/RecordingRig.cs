using System.Diagnostics;
using PolActors.Storage.Runs;

namespace PolActors.Cli.Tests.Recording;

/// <summary>A board that does only what a test tells it, and <c>acquire</c>, each as a real process.</summary>
internal sealed class RecordingRig : IDisposable
{
    private readonly ChildProcess _board;
    private readonly int _channels;
    private int _commands;

    public RecordingRig(int channels = 2, params string[] names)
    {
        var script = Path.Combine(Repository.Root, "tests", "Cli.Tests", "Recording", "ramp_board.py");
        _board = ChildProcess.Start(Python.Path, [script, Port, $"{channels}", .. names]);
        _channels = channels;
    }

    public TempFolder Folder { get; } = new();

    public string Port => Folder["board"];

    public string Run => Folder["run"];

    public LinkRecord Link => LinkRecord.Read(Run)!;

    /// <summary>The files of a run give no event to wait on.</summary>
    public static async Task UntilAsync(Func<bool> condition)
    {
        for (var waited = Stopwatch.StartNew(); !condition(); await Task.Delay(10))
        {
            Assert.True(waited.Elapsed < ChildProcess.Timeout, "What the test waited for never happened.");
        }
    }

    public string[] AcquireArguments(params string[] options) =>
    [
        "dotnet", Tool.Assembly,
        "acquire", "--serial", Port, "--out", Run, "--give-up-after", "300", .. options,
    ];

    /// <summary>Plugs the board in, and runs a shell script in which <c>"$@"</c> is the command.</summary>
    public async Task<ChildProcess> AcquireAsync(string script = "exec \"$@\"", params string[] options)
    {
        await SendAsync("plug");
        var acquire = ChildProcess.Start("bash", ["-c", script, Folder.Path, .. AcquireArguments(options)]);
        await acquire.WaitForLineAsync("recording");
        return acquire;
    }

    public Task SendAsync(string command)
    {
        Send(command);
        return _board.WaitForLineAsync($"did order {_commands - 1}.");
    }

    public void Send(string command)
    {
        _board.Input.WriteLine(command);
        _commands++;
    }

    public Task UntilOnDiskAsync(long samples) => UntilAsync(() => LinkRecord.Read(Run)?.SampleCount >= samples);

    /// <summary>Has GetData check every sample of every channel, and returns the run's length.</summary>
    public Task<long> CheckAsync() => Python.JsonAsync<long>(
        """
        import json, sys, numpy as np, pygetdata as gd
        link = json.load(open(sys.argv[1] + '/link.json'))
        count = gd.dirfile(sys.argv[1], gd.RDONLY).nframes
        assert count >= link['frames_received'] + link['frames_lost']
        for c in range(int(sys.argv[2])):
            if c % 256 == 0:
                run = gd.dirfile(sys.argv[1], gd.RDONLY)  # GetData keeps each file that it reads open.
                lost = run.getdata('FRAME_LOST', gd.UINT8, num_frames=count)
            assert np.array_equal(run.getdata(f'C{c}_FLAG', gd.UINT8, num_frames=count), lost)
            ramp = np.where(lost, 0, np.arange(count) + c)
            assert np.array_equal(run.getdata(f'C{c}', gd.FLOAT64, num_frames=count), ramp)
        print(count)
        """,
        Run,
        $"{_channels}");

    public void Dispose()
    {
        _board.Dispose();
        Folder.Dispose();
    }
}
