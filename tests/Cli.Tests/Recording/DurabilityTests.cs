using System.Diagnostics;
using PolActors.Storage.Runs;

namespace PolActors.Cli.Tests.Recording;

/// <summary>However <c>acquire</c> ends, and whatever it lacks, the run opens and holds what came.</summary>
public sealed class DurabilityTests
{
    [TheoryNeeding(Needs.Linux, Needs.PyGetData)]
    [InlineData("INT", 0)]
    [InlineData("TERM", 0)]
    [InlineData("KILL", 137)]
    public async Task What_has_come_reaches_the_disk_unprompted_and_outlives_a_signal(string signal, int status)
    {
        using var rig = new RecordingRig();
        var before = DateTime.UtcNow;
        using var acquire = await rig.AcquireAsync();

        await rig.SendAsync("send 0 3");
        await rig.UntilOnDiskAsync(3);
        await acquire.SignalAsync(signal);

        (await acquire.WaitForExitAsync()).AssertExit(status);
        Assert.Equal(3, await rig.CheckAsync());
        Assert.Equal((rig.Port, DateTimeKind.Utc), (rig.Link.Source, rig.Link.StartedUtc.Kind));
        Assert.InRange(rig.Link.StartedUtc, before, DateTime.UtcNow);
        Assert.Contains((await Tool.RunAsync("--version")).Output.Trim(), rig.Link.Software, StringComparison.Ordinal);
    }

    [FactNeeding(Needs.Linux, Needs.PyGetData)]
    public async Task A_run_opens_from_its_first_moment_while_it_grows_and_when_killed_in_mid_write()
    {
        using var rig = new RecordingRig(channels: 256);
        using var acquire = await rig.AcquireAsync();
        rig.Send("send 0 100000000");

        Assert.True(SpinWait.SpinUntil(() => Directory.Exists(rig.Run), ChildProcess.Timeout));
        Assert.True(File.Exists(Path.Combine(rig.Run, "format")));
        await rig.UntilOnDiskAsync(1);
        var seen = await rig.CheckAsync();
        long Length(string field) => new FileInfo(Path.Combine(rig.Run, field)).Length;
        Assert.True(SpinWait.SpinUntil(() => Length("C0_RAW") > 4 * Length("FRAME_LOST"), ChildProcess.Timeout));
        using (var process = Process.GetProcessById(acquire.Id))
        {
            process.Kill();
        }

        await acquire.WaitForExitAsync();
        Assert.InRange(seen, 1, await rig.CheckAsync());
    }

    [FactNeeding(Needs.Linux, Needs.PyGetData, Needs.MountNamespace)]
    public Task A_full_disk_ends_with_a_message_and_a_whole_run() => AssertOutOfRoomAsync(
        """
        mkdir "$0/run" && exec unshare -rm bash -c '
            mount -t tmpfs -o size=128k none "$0/run" && "$@"
            status=$?; cp -r "$0/run" "$0/kept"; umount "$0/run"; mv -T "$0/kept" "$0/run"; exit $status' "$0" "$@"
        """,
        "No space left");

    // Without the variable, the runtime itself maps a file larger than the limit.
    [FactNeeding(Needs.Linux, Needs.PyGetData)]
    public Task A_limit_on_file_size_does_the_same() =>
        AssertOutOfRoomAsync("ulimit -f 32; DOTNET_EnableWriteXorExecute=0 exec \"$@\"", "greatest size");

    [TheoryNeeding(Needs.Linux, Needs.PyGetData)]
    [InlineData(512)]
    [InlineData(4096)]
    public async Task Many_channels_need_few_open_files(int channels)
    {
        using var rig = new RecordingRig(channels);
        using var acquire = await rig.AcquireAsync("ulimit -n 256; exec \"$@\"", "--samples", "20");

        await rig.SendAsync("send 0 5");
        await rig.SendAsync("send 8 20");

        (await acquire.WaitForExitAsync()).AssertExit();
        Assert.Equal(20, await rig.CheckAsync());
        Assert.Equal([new Gap(5, 3)], rig.Link.Gaps);
    }

    [FactNeeding(Needs.Linux, Needs.PyGetData)]
    public async Task A_terminal_that_nobody_reads_costs_the_recording_nothing()
    {
        using var rig = new RecordingRig();
        using var acquire = await rig.AcquireAsync(
            """
            mkfifo "$0/screen"; exec 3<>"$0/screen"
            "$@" 2>&3 &
            read -r line <&3; dd if=/dev/zero of="$0/screen" bs=1 oflag=nonblock 2>/dev/null; echo "$line"; wait
            """);

        foreach (var end in new[] { 1000, 2000, 3000 })
        {
            await rig.SendAsync($"send {end - 1000} {end}");
            await rig.UntilOnDiskAsync(end);
        }

        Assert.Equal((3000, 0), (await rig.CheckAsync(), rig.Link.FramesLost));
    }

    [FactNeeding(Needs.Linux, Needs.Zlib, Needs.CheckDirfile)]
    public async Task No_name_from_a_board_leaves_the_run_or_takes_the_place_of_its_files()
    {
        string[] names =
            ["../out", "..", "a/../../b", "..\\c", "format", "link.json", "notes.json", "x\n/INCLUDE y", ""];
        using var rig = new RecordingRig(names.Length, names);
        using var acquire = await rig.AcquireAsync(options: ["--samples", "4"]);

        await rig.SendAsync("send 0 4");

        (await acquire.WaitForExitAsync()).AssertExit();
        Assert.Equal([rig.Port, rig.Run], Directory.GetFileSystemEntries(rig.Folder.Path).Order());
        Assert.Equal(names.Length, Directory.GetFiles(rig.Run).Count(file => new FileInfo(file).Length == 16));
        Assert.Equal(4, rig.Link.FramesReceived);
        (await ChildProcess.RunAsync("checkdirfile", rig.Run)).AssertExit();
    }

    private static async Task AssertOutOfRoomAsync(string script, string cause)
    {
        using var rig = new RecordingRig();
        using var acquire = await rig.AcquireAsync(script);
        await rig.SendAsync("send 0 100");
        await acquire.WaitForLineAsync("samples at");

        rig.Send("send 100 100000");

        var result = await acquire.WaitForExitAsync();
        var kept = await rig.CheckAsync();
        result.AssertRefused(cause, $"first {kept} samples are safe");
        Assert.InRange(kept, 1, 100_000);
        Assert.Equal((kept, 4 * kept), (rig.Link.SampleCount, new FileInfo(Path.Combine(rig.Run, "C0_RAW")).Length));
        Assert.Empty(Directory.GetFiles(rig.Run, "*.new"));
    }
}
