using PolActors.Storage.Runs;

namespace PolActors.Cli.Tests.Recording;

public sealed class ReopeningTests
{
    // A wait for silence would outlast the test, so only noticing the port itself can pass.
    [TheoryNeeding(Needs.Linux, Needs.PyGetData)]
    [InlineData("unplug", "100000", "gone away")]
    [InlineData("plug", "100000", "gone away")]
    [InlineData("rest", "0.5", "nothing has come")]
    public async Task The_run_goes_on_after_an_unplug_a_new_device_or_a_silence(
        string fault, string reopenAfter, string notice)
    {
        using var rig = new RecordingRig();
        using var acquire = await rig.AcquireAsync(options: ["--reopen-after", reopenAfter]);
        var next = await SendUntilRecordedAsync(rig, 0, link => link is not null);

        await rig.SendAsync(fault);
        await acquire.WaitForLineAsync(notice);
        await rig.SendAsync(fault == "unplug" ? "plug" : "rest");
        next = await SendUntilRecordedAsync(rig, next + 5, link => link!.Reconnects > 0 && link.FramesLost > 0);
        await rig.UntilOnDiskAsync(next);
        await acquire.SignalAsync("INT");

        (await acquire.WaitForExitAsync()).AssertExit();
        Assert.Equal(next, await rig.CheckAsync());
        Assert.Empty(rig.Link.Resets);
    }

    [FactNeeding(Needs.Linux, Needs.PyGetData)]
    public async Task A_port_that_is_not_there_yet_is_waited_for_and_is_no_reconnect()
    {
        using var rig = new RecordingRig();
        using var acquire =
            ChildProcess.Start("env", rig.AcquireArguments("--wait-for-port", "300", "--samples", "10"));
        await acquire.WaitForLineAsync("waiting up to 300 s");

        await rig.SendAsync("plug");
        await acquire.WaitForLineAsync("recording");
        await rig.SendAsync("send 0 10");

        (await acquire.WaitForExitAsync()).AssertExit();
        Assert.Equal((10, 0), (await rig.CheckAsync(), rig.Link.Reconnects));
    }

    /// <summary>A board does not know whether its port is open, so it keeps sending. Returns its next sample.</summary>
    private static async Task<int> SendUntilRecordedAsync(
        RecordingRig rig, int next, Func<LinkRecord?, bool> isRecorded)
    {
        await RecordingRig.UntilAsync(() =>
        {
            rig.Send($"send {next} {++next}");
            return isRecorded(LinkRecord.Read(rig.Run));
        });
        return next;
    }
}
