using PolActors.Storage.Runs;

namespace PolActors.Cli.Tests.Recording;

public sealed class NoteTests
{
    [FactNeeding(Needs.Linux, Needs.PyGetData)]
    public async Task Notes_from_a_pipe_and_from_another_process_carry_their_samples()
    {
        using var rig = new RecordingRig();
        using var acquire = await rig.AcquireAsync(options: ["--samples", "30"]);

        await rig.SendAsync("send 0 10");
        await rig.UntilOnDiskAsync(10);
        await acquire.Input.WriteAsync("\n  lamp \"on\", 4 µW\r\n");
        acquire.Input.Close();
        await acquire.WaitForLineAsync("note at sample 10");
        await rig.SendAsync("send 10 20");
        await rig.UntilOnDiskAsync(20);
        (await Tool.RunAsync("note", rig.Run, "lamp", "off")).AssertExit();
        await rig.SendAsync("send 20 30");

        (await acquire.WaitForExitAsync()).AssertExit();
        Assert.Equal([(10, "lamp \"on\", 4 µW"), (20, "lamp off")], Notes(rig));
        (await Tool.RunAsync("note", rig.Folder["typo"], "lamp")).AssertRefused("typo", "Check the path");
    }

    [TheoryNeeding(Needs.Linux, Needs.PyGetData)]
    [InlineData("<&-")]
    [InlineData("0>/dev/null")]
    [InlineData("</dev/zero")]
    public async Task Input_that_is_closed_unreadable_or_endless_is_left_alone(string redirection)
    {
        using var rig = new RecordingRig();
        using var acquire = await rig.AcquireAsync($"exec \"$@\" {redirection}", "--samples", "10");

        await rig.SendAsync("send 0 10");

        (await acquire.WaitForExitAsync()).AssertExit();
        Assert.Equal(10, await rig.CheckAsync());
        Assert.Empty(Notes(rig));
    }

    [FactNeeding(Needs.Linux, Needs.PyGetData, "program:script")]
    public async Task On_a_terminal_a_background_job_records_and_in_the_foreground_takes_notes_under_its_table()
    {
        using var rig = new RecordingRig();
        rig.Folder.Write("job", "set -m; stty rows 24 cols 80; \"$@\" & read -r; echo raised; fg");
        using var terminal = await rig.AcquireAsync(
            """TERM=xterm SHELL=/bin/bash exec script -qec "bash $0/job $(printf '%q ' "$@")" /dev/null""");

        await rig.SendAsync("send 0 10");
        await rig.UntilOnDiskAsync(10);
        await terminal.Input.WriteAsync("\n");
        await terminal.WaitForLineAsync("raised");
        await terminal.Input.WriteAsync("lamp ox\u007Fn");
        await terminal.WaitForLineAsync("note: lamp on_");
        await terminal.Input.WriteAsync("\r");
        await terminal.WaitForLineAsync("note at sample 10");
        await terminal.WaitForLineAsync("4.500e+00");
        await terminal.Input.WriteAsync("\u0003");

        (await terminal.WaitForExitAsync()).AssertExit();
        Assert.Equal([(10, "lamp on")], Notes(rig));
    }

    private static IEnumerable<(long, string)> Notes(RecordingRig rig) =>
        RunNotes.Read(rig.Run).Select(note => (note.Sample, note.Text));
}
