using Akka.TestKit.Xunit2;
using PolActors.Actors.Acquisition;
using PolActors.Protocols.Links;
using PolActors.Readout;
using PolActors.Storage.Dirfiles;
using PolActors.Storage.Runs;

namespace PolActors.Actors.Tests.Acquisition;

public sealed class AcquisitionRunnerTests : TestKit
{
    private readonly TempFolder _folder = new();

    private AcquisitionSettings Settings => new(_folder["run"])
    {
        RetryInterval = TimeSpan.FromMilliseconds(10),
        FlushInterval = TimeSpan.FromMilliseconds(10),
        GiveUpAfter = ChildProcess.Timeout,
    };

    [Fact]
    public async Task Lost_frames_keep_their_places_and_count_towards_the_length()
    {
        var source = new ScriptedSource().Sends(500, 2).Sends(504, 10);

        var link = (await RecordAsync(source, Settings with { Samples = 6 })).Link!;

        Assert.Equal((4, 2), (link.FramesReceived, link.FramesLost));
        Assert.Equal([new Gap(2, 2)], link.Gaps);
        Assert.Equal([500, 501, 0, 0, 504, 505], Read("RAMP"));
        Assert.Equal([0, 0, 1, 1, 0, 0], Read("RAMP_FLAG"));
    }

    [Fact]
    public async Task An_unplugged_port_is_reopened_and_only_reopenings_with_frames_count()
    {
        var source = new ScriptedSource { FailedOpenings = [2, 3] }
            .Sends(0, 2).Fails(new IOException()).Fails(new IOException()).Sends(3, 1);

        var result = await RecordAsync(source, Settings with { Samples = 4 });

        Assert.Equal((5, 1, null), (source.Openings, result.Link!.Reconnects, result.Loss));
        Assert.Equal([0, 1, 0, 3], Read("RAMP"));
    }

    [Fact]
    public async Task A_silent_port_is_reopened()
    {
        var source = new ScriptedSource();
        var observer = new AcquisitionObserver { Notice = _ => source.Sends(0, 1) };

        await RecordAsync(source, Settings with { Samples = 1, ReopenAfter = TimeSpan.FromMilliseconds(50) }, observer);

        Assert.Equal([7], Read("FLAT"));
        Assert.NotEqual(1, source.Openings);
    }

    [Fact]
    public async Task Cancelling_keeps_all_that_was_read()
    {
        using var stop = new CancellationTokenSource();
        var source = new ScriptedSource().Sends(0, 2).Then(() =>
        {
            stop.Cancel();
            return new DecodeResult([new(ScriptedSource.Board, ScriptedSource.Block(2, 1), false)], 8, 0);
        });

        var result = await AcquisitionRunner.RecordAsync(Sys, source, Settings, new(), stop.Token);

        Assert.Null(result.Loss);
        Assert.Equal([0, 1, 2], Read("RAMP"));
    }

    [Fact]
    public async Task A_stalled_observer_costs_the_recording_nothing()
    {
        var (source, release) = (new ScriptedSource().Sends(0, 1), new TaskCompletionSource());
        var observer = new AcquisitionObserver
        {
            Progress = _ =>
            {
                Array.ForEach([.. Enumerable.Range(1, 2999)], sample => source.Sends(sample, 1));
                release.Task.Wait();
            },
        };

        var result = await RecordAsync(source, Settings with { Samples = 3000 }, observer);
        release.SetResult();

        Assert.Equal(3000, result.Link!.FramesReceived);
    }

    [Fact]
    public async Task A_crash_of_the_link_ends_the_recording_with_the_run_intact()
    {
        var source = new ScriptedSource().Sends(0, 2).Fails(new InputException("bad description"));

        await Assert.ThrowsAsync<InputException>(() => RecordAsync(source, Settings));

        Assert.Equal([0, 1], Read("RAMP"));
    }

    [Fact]
    public async Task A_board_that_changes_its_setup_is_not_mixed_into_the_run()
    {
        var source = new ScriptedSource().Sends(0, 2).Sends(2, 2, ScriptedSource.Board with { SampleRateHz = 50 });

        var result = await RecordAsync(source, Settings);

        Assert.Contains("new run", result.Loss, StringComparison.Ordinal);
        Assert.Equal([0, 1], Read("RAMP"));
    }

    [Fact]
    public async Task A_board_that_never_speaks_is_given_up_and_leaves_no_run()
    {
        var result = await RecordAsync(new ScriptedSource(), Settings with { GiveUpAfter = TimeSpan.Zero });

        Assert.StartsWith("port: no frame has come", result.Loss, StringComparison.Ordinal);
        Assert.False(Path.Exists(_folder["run"]));
    }

    [Theory]
    [InlineData(100L, null, null, 23)]
    [InlineData(100L, null, 50.0, 53)]
    [InlineData(null, 60.0, null, 63)]
    [InlineData(null, 60.0, 1.0, 4)]
    [InlineData(null, null, 1.0, double.PositiveInfinity)]
    public void A_board_is_awaited_while_its_frames_could_belong_to_the_run(
        long? samples, double? seconds, double? remainingS, double patienceS) => Assert.Equal(
        patienceS,
        new AcquisitionSettings("run") { Samples = samples, Seconds = seconds }.TimeoutS(remainingS, TimeSpan.Zero));

    [Fact]
    public void A_slow_board_is_not_taken_for_silent()
    {
        var (period, settings) = (TimeSpan.FromSeconds(12.5), Settings with { GiveUpAfter = null, Seconds = 60 });
        var status = new LinkStatus("board", settings, _ => { });

        status.Received(DecodeResult.Nothing with { PacketPeriodS = 12.5 });

        Assert.Equal(37.5, settings.MaxSilence(status.PacketPeriod).TotalSeconds);
        Assert.Equal(10, settings.MaxSilence(TimeSpan.FromSeconds(1)).TotalSeconds);
        Assert.Equal(2, (settings with { ReopenAfter = TimeSpan.FromSeconds(2) }).MaxSilence(period).TotalSeconds);
        Assert.Equal(12.5 + 37.5 + 3, settings.TimeoutS(remainingS: 12.5, period));
    }

    protected override void AfterAll()
    {
        base.AfterAll();
        _folder.Dispose();
    }

    private Task<AcquisitionResult> RecordAsync(
        ScriptedSource source, AcquisitionSettings settings, AcquisitionObserver? observer = null) =>
        AcquisitionRunner.RecordAsync(
            Sys, source, settings, observer ?? new(), default).WaitAsync(ChildProcess.Timeout);

    private double[] Read(string field)
    {
        using var run = Dirfile.Open(_folder["run"]);
        var values = new double[run.SampleCount(field)];
        run.Read(field, 0, values);
        return values;
    }
}
