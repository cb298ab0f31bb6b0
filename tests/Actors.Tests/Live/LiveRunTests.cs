using Akka.Actor;
using PolActors.Actors.Live;
using PolActors.Numerics;
using PolActors.Protocols.Boards;
using PolActors.Readout.Live;
using PolActors.Storage.Runs;

namespace PolActors.Actors.Tests.Live;

public sealed class LiveRunTests : IDisposable
{
    private const double RateHz = 50;

    private static readonly BoardColumn[] Columns =
    [
        new("A", SampleType.F64, ColumnRole.Channel),
        new("B", SampleType.F64, ColumnRole.Channel),
        new("T", SampleType.F64, ColumnRole.Other),
    ];

    private readonly TempFolder _folder = new();
    private readonly RecordedLog _log = new();
    private readonly ActorSystem _system;
    private readonly CancellationTokenSource _deadline = new(ChildProcess.Timeout);
    private readonly SeededRandom _random = new(1);

    public LiveRunTests() => _system = ActorSystems.Create(_log);

    private string Run => _folder["run"];

    [Fact]
    public async Task The_channels_give_way_to_a_run_that_races_and_catch_up_at_its_end()
    {
        using var writer = NewRun();
        Append(writer, 100_000);

        await using var live = new LiveRun(
            _system, new(Run, IsRecorder: true) { PollInterval = TimeSpan.FromMinutes(1), RacingValuesPerS = 0 });
        var racing = await live.WhenAsync(status => status.AnalysedSamples > 0, _deadline.Token);

        Assert.InRange(racing.AnalysedSamples, 1, 10_000);
        Assert.Equal(100_000, (await live.FinishAsync()).AnalysedSamples);
    }

    [Fact]
    public async Task A_view_of_the_finished_run_shows_what_the_recording_showed()
    {
        await using var live = Start(isRecorder: true);
        using var writer = NewRun();
        for (var second = 0; second < 8; second++)
        {
            Append(writer, 1111);
            writer.AppendLost(second);
            await ReachAsync(live, writer);
        }

        var recorded = await live.FinishAsync();
        await using var view = Start(isRecorder: false);
        var viewed = await ReachAsync(view, writer);

        Assert.Equal(recorded.Channels.Select(WithoutNoise), viewed.Channels.Select(WithoutNoise));
        Assert.Equal((ChannelState.Good, 8), (viewed.Channels[0].State, viewed.Channels[0].Glitches));
        Assert.InRange(viewed.Channels[0].Noise.NetKPerRootHz!.Value.Value / (0.5 / Math.Sqrt(RateHz / 2)), 0.95, 1.05);
        Assert.Equal([new("T", "K", 0.29)], viewed.Fields);
    }

    [Fact]
    public async Task A_channel_that_crashes_says_so_holds_up_no_other_and_then_catches_up()
    {
        using var writer = NewRun();
        await using var live = Start(isRecorder: true);
        Append(writer, 2000);
        await ReachAsync(live, writer);
        Append(writer, 2000);
        await ReachAsync(live, writer);

        File.Move(_folder["run/A_RAW"], _folder["aside"]);
        _system.ActorSelection("/user/*/monitor/channel-0").Tell(Kill.Instance);
        var failed = await live.WhenAsync(status => status.Problems.Count > 0, _deadline.Token);
        File.Move(_folder["aside"], _folder["run/A_RAW"]);
        var mended = await live.WhenAsync(status => status.Problems.Count == 0, _deadline.Token);

        Assert.Matches("^Channel A is recorded but not analysed: .*A_RAW", failed.Problems[0]);
        Assert.Equal([ChannelState.Waiting, ChannelState.Good], failed.Channels.Select(channel => channel.State));
        Assert.Equal((4000, 2), (mended.Channels[0].SampleCount, mended.Channels[0].Glitches));
    }

    [Fact]
    public async Task Alarms_are_noted_at_their_samples_and_only_once_even_if_the_monitor_crashes()
    {
        using var writer = NewRun("[[alarm]]\nfield = 'T'\nmax = 0.31\nfor_s = 10");
        await using var live = Start(isRecorder: true);
        Append(writer, 100);
        Append(writer, 400, kelvin: 0.4);
        Append(writer, 100);
        Append(writer, 600, kelvin: 0.35);
        var during = await ReachAsync(live, writer);

        _system.ActorSelection("/user/*/monitor").Tell(Kill.Instance);
        await _log.WaitForAsync("monitor failed");
        Append(writer, 600);
        var after = await live.FinishAsync();

        Assert.Equal("T is 0.35 K, above 0.31 K", Assert.Single(during.Alarms).Text);
        Assert.Equal((0, 0), (after.Alarms.Count, after.Problems.Count));
        Assert.Equal(
            [(1100, "alarm: T is 0.35 K, above 0.31 K"), (1700, "alarm ended: T is 0.29 K, back within its limits")],
            RunNotes.Read(Run).Select(note => (note.Sample, note.Text)));
    }

    [Fact]
    public async Task A_view_raises_alarms_on_channels_names_those_that_cannot_work_and_writes_nothing()
    {
        using var writer = NewRun("""
            [[alarm]]
            channel = "*"
            quantity = "net_k_per_rthz"
            max = 0.05
            [[alarm]]
            field = "t"
            max = 1
            """);
        Append(writer, 10_000);
        await using var view = Start(isRecorder: false);

        var status = await ReachAsync(view, writer);

        Assert.Equal("A", Assert.Single(status.Alarms).Alarm.Subject);
        Assert.Collection(
            status.Problems,
            problem => Assert.Contains("B has no volts_per_k", problem, StringComparison.Ordinal),
            problem => Assert.Contains("no such field. Did you mean \"T\"?", problem, StringComparison.Ordinal));
        Assert.Empty(RunNotes.Read(Run));
    }

    [Fact]
    public async Task Channels_that_are_far_behind_at_the_end_are_not_waited_for_but_a_field_s_alarms_are()
    {
        await using var live = new LiveRun(
            _system, new(Run, IsRecorder: true) { MaxFinalValues = 10, PollInterval = TimeSpan.FromSeconds(1) });
        await live.FinishAsync();
        using var writer = NewRun("[[alarm]]\nfield = 'T'\nmax = 0.31");
        Append(writer, 1000, kelvin: 4);

        var status = await live.FinishAsync();

        Assert.Equal((1000, 0, 1), (status.SampleCount, status.AnalysedSamples, status.Alarms.Count));
    }

    [Fact]
    public async Task A_carrier_that_leaves_the_phase_of_its_lock_in_is_unlocked_until_it_returns()
    {
        var toml = "sample_rate_hz = 2000\n[[channel]]\nname = 'A'\ndemodulate = { reference = 'T', rate_hz = 50 }\n";
        using var writer = new RunWriter(Run, new("1", 2000, Columns, toml), "port");
        await using var live = Start(isRecorder: true);
        async Task<ChannelHealth> AfterTenSecondsAsync(double volts, double phaseRad)
        {
            var block = new SampleBlock(Columns, 0, 20_000);
            double[] Sine(double amplitude, double leadRad) => [.. Enumerable.Range(0, 20_000).Select(t =>
                amplitude * Math.Sin(Math.Tau * 211 * t / 2000 + leadRad) + 1e-3 * _random.NextGaussian())];
            block.Write(0, Sine(volts, phaseRad));
            block.Write(2, Sine(1, 0));
            writer.Append(block);
            return (await ReachAsync(live, writer)).Channels[0];
        }

        ChannelHealth[] health =
        [
            await AfterTenSecondsAsync(2, -0.4), await AfterTenSecondsAsync(2, -0.4 + Math.PI / 6),
            await AfterTenSecondsAsync(0, 0), await AfterTenSecondsAsync(2, -0.4),
        ];

        Assert.Equal(
            [null, "30° from its lock-in's phase, and reads low", "without a carrier", null],
            health.Select(each => each.Reason));
        Assert.Equal([2, 1.73, 0, 2], health.Select(each => Math.Round(each.MeanV!.Value, 2)));
    }

    [FactNeeding(Needs.Healpy, Needs.HealpyData, Needs.PyGetData, Needs.Scipy)]
    public async Task The_NET_of_an_independent_survey_is_right_with_its_bright_sky_in_the_stream()
    {
        string[] survey = [_folder.Path, "--hours", "0.25", "--hwp-hz", "0.35", "--seed", "3"];
        (await ChildProcess.RunAsync(Python.Path, ["-B", Repository.Reference("survey.py"), .. survey])).AssertExit();
        var truth = await Python.JsonAsync<double[]>(
            "import numpy, sys; print(numpy.load(sys.argv[1])['noise'][:, 0].tolist())", _folder["ideal.npz"]);
        await using var view = Start(isRecorder: false);

        var status = await view.WhenAsync(status => status.AnalysedSamples == 54_000, _deadline.Token);

        Assert.Equal(8, status.Channels.Count);
        Assert.All(status.Channels.Zip(truth), each =>
        {
            Assert.InRange(each.First.Noise.NetKPerRootHz!.Value.Value / each.Second, 0.95, 1.05);
            Assert.Equal((ChannelState.Good, 0), (each.First.State, each.First.Glitches));
        });
    }

    public void Dispose()
    {
        _system.Dispose();
        _deadline.Dispose();
        _log.Dispose();
        _folder.Dispose();
    }

    private static ChannelHealth WithoutNoise(ChannelHealth health) => health with { Noise = LiveNoise.None };

    private LiveRun Start(bool isRecorder) =>
        new(_system, new(Run, isRecorder) { PollInterval = TimeSpan.FromMilliseconds(50) });

    private Task<LiveStatus> ReachAsync(LiveRun live, RunWriter writer)
    {
        writer.Flush();
        return live.WhenAsync(status => status.AnalysedSamples == writer.Link.SampleCount, _deadline.Token);
    }

    private RunWriter NewRun(string alarms = "")
    {
        var toml = "sample_rate_hz = 50\n[[channel]]\nname = 'A'\nvolts_per_k = 2\n[[field]]\nname = 'T'\nunit = 'K'\n";
        return new RunWriter(Run, new("1", RateHz, Columns, toml + alarms), "port");
    }

    /// <summary>Noise of 1 V rms, with one glitch in the middle of A's.</summary>
    private void Append(RunWriter writer, int count, double kelvin = 0.29)
    {
        var (block, samples) = (new SampleBlock(Columns, 0, count), Enumerable.Range(0, count));
        block.Write(0, [.. samples.Select(t => _random.NextGaussian() + (t == count / 2 ? 50 : 0))]);
        block.Write(1, [.. samples.Select(_ => _random.NextGaussian())]);
        block.Write(2, [.. samples.Select(_ => kelvin)]);
        writer.Append(block);
        writer.Flush();
    }
}
