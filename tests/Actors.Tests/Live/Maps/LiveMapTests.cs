using System.Threading.Channels;
using Akka.Actor;
using CsCheck;
using Microsoft.Extensions.Logging;
using PolActors.Actors.Live.Maps;
using PolActors.Mapping.Results;
using PolActors.Mapping.Solving;
using PolActors.Mapping.Steps;
using PolActors.Mapping.Tests.Solving;
using PolActors.Readout.Noise;

namespace PolActors.Actors.Tests.Live.Maps;

public sealed class LiveMapTests : IDisposable
{
    /// <summary>Chunks of 4,200 samples.</summary>
    private const double ChunkSeconds = 70;

    private static readonly ToySurvey Survey =
        new ToySurvey(16000, ToySurvey.Readout, new NoiseModel(1e-4, 0.2, 1.5)).Flag(30, 500);

    private readonly TempFolder _folder = new();
    private readonly RecordedLog _log = new();
    private readonly Channel<MapResult> _written = Channel.CreateUnbounded<MapResult>();
    private readonly ActorSystem _system;
    private readonly SurveyRun _run;

    public LiveMapTests() => (_system, _run) = (ActorSystems.Create(_log), new SurveyRun(_folder["run"], Survey));

    private LiveMapSettings Unpaced => new()
    {
        Nside = ToySurvey.Nside,
        ChunkSeconds = ChunkSeconds,
        Pace = new DutyCycle { CoreFraction = 1, MinRest = TimeSpan.Zero },
        Write = map => _written.Writer.TryWrite(map),
    };

    public void Dispose()
    {
        _system.Dispose();
        _log.Dispose();
        _folder.Dispose();
    }

    [Fact]
    public async Task Actors_that_outlive_their_updates_give_the_bits_of_a_plain_loop()
    {
        await using var map = LiveMap.Start(_system, _run.Path, Unpaced);
        var (plain, systems) = (new GrowingMap(new()), new HashSet<ActorSystem?>());

        foreach (var count in new[] { 4000, 5000, 8500, 10000, 16000 })
        {
            await GrowAsync(map, count);

            var run = new FirstSamples(Survey, count).InChunks(ToySurvey.Nside, ChunkSeconds);
            Assert.Equal((await plain.UpdateAsync(new SerialRunner(run))).Stokes(), map.State.Result!.Stokes());
            systems.Add(map.SolverSystem);
        }

        Assert.Single(systems);
    }

    [Fact]
    public async Task It_waits_for_ten_seconds_of_whole_frames_and_takes_no_others()
    {
        await using var map = LiveMap.Start(_system, _run.Path, Unpaced with { Stokes = StokesSet.I, Nside = null });

        await GrowAsync(map, 599);
        Assert.Equal(new LiveMapState(), map.State);

        // As in the middle of a flush, when a channel is ahead of the pointing.
        _run.GrowTo(900);
        File.AppendAllBytes(Path.Combine(_run.Path, "C0"), new byte[8 * 50]);
        await map.RefreshAsync();
        Assert.Equal((15, StokesSet.I), (map.State.MappedS, map.State.Result!.Map.Stokes));
    }

    [Theory]
    [InlineData("/user/coordinator")]
    [InlineData("/user/coordinator/worker/accumulator")]
    public async Task After_a_crash_it_restarts_and_catches_up_and_the_recording_never_hears_of_it(string path)
    {
        await using var map = LiveMap.Start(_system, _run.Path, Unpaced);
        await GrowAsync(map, 5000);
        await NextWrittenAsync();

        var solver = map.SolverSystem!;
        solver.ActorSelection(path).Tell(Kill.Instance);
        await solver.WhenFailed().WaitAsync(ChildProcess.Timeout);
        await GrowAsync(map, 6000);

        Assert.Equal(6000, (await NextWrittenAsync()).SampleCount);
        Assert.Equal(LogLevel.Warning, (await _log.WaitForAsync("the recording goes on")).Level);
        Assert.False(_system.WhenFailed().IsCompleted);
        Assert.True(solver.WhenTerminated.IsCompleted);
    }

    [Fact]
    public async Task A_run_with_no_pointing_says_so_at_once_and_is_mapped_when_its_file_is_corrected()
    {
        _run.Describe(Survey.Instrument);
        await using var map = LiveMap.Start(_system, _run.Path, Unpaced);

        await GrowAsync(map, 1);
        Assert.Contains("a map needs pointing", map.State.Problem, StringComparison.Ordinal);

        _run.Describe(_run.Pointed);
        await GrowAsync(map, 5000);
        var (first, problem) = (map.State.Result!.Map, map.State.Problem);
        _run.Describe(_run.Pointed with
        {
            Channels = [.. _run.Pointed.Channels.Select(channel => channel with { VoltsPerK = 2 * channel.VoltsPerK })],
        });
        await map.RefreshAsync();

        Assert.Null(problem);
        var pixel = Array.FindIndex(first.Q, double.IsFinite);
        Assert.Equal(0.5, map.State.Result!.Map.Q[pixel] / first.Q[pixel], 1e-3);
    }

    [Fact]
    public async Task A_map_that_cannot_be_written_is_still_shown_with_the_cause()
    {
        await using var map = LiveMap.Start(
            _system, _run.Path, Unpaced with { Write = _ => throw new IOException("the disk is full") });

        await GrowAsync(map, 3000);

        Assert.Equal((50, "the disk is full"), (map.State.MappedS, map.State.Problem));
    }

    [Fact]
    public async Task Growth_during_an_update_makes_one_more_update()
    {
        using var mayGoOn = new ManualResetEventSlim();
        await using var map = LiveMap.Start(_system, _run.Path, Unpaced with
        {
            Write = Unpaced.Write + (_ => mayGoOn.Wait(ChildProcess.Timeout)),
        });
        _run.GrowTo(3000);
        map.Grew();
        await NextWrittenAsync();

        for (var count = 3100; count <= 5000; count += 100)
        {
            _run.GrowTo(count);
            map.Grew();
        }

        mayGoOn.Set();
        Assert.Equal(5000, (await NextWrittenAsync()).SampleCount);
        await map.RefreshAsync();
        Assert.Equal(0, _written.Reader.Count);
    }

    [Fact]
    public async Task A_viewer_gets_a_finer_map_by_asking_and_disposal_does_not_wait_out_the_rest()
    {
        _run.GrowTo(5000);
        await using (var map = LiveMap.Start(_system, _run.Path, Unpaced with { Nside = null, Write = null }))
        {
            await map.RefreshAsync();
            var chosen = map.State.Result!.Map.Nside;
            await map.LookAsync(2 * chosen, default);
            await map.RefreshAsync();
            Assert.Equal(2 * chosen, map.State.Result!.Map.Nside);
        }

        var slow = new DutyCycle { MinRest = TimeSpan.FromDays(1) };
        var resting = LiveMap.Start(_system, _run.Path, Unpaced with { Pace = slow });
        await resting.RefreshAsync();
        await resting.DisposeAsync().AsTask().WaitAsync(ChildProcess.Timeout);
    }

    [Fact]
    public void Work_of_any_length_stays_within_its_share() => Gen.Double[0.001, 1e4].Check(workS =>
    {
        var restS = new DutyCycle().RestAfterMap(TimeSpan.FromSeconds(workS), isFirst: false).TotalSeconds;
        Assert.InRange(workS / (workS + restS), Math.Min(0.0499, workS / 6), 0.0501);
    });

    private Task GrowAsync(LiveMap map, int count)
    {
        _run.GrowTo(count);
        return map.RefreshAsync().WaitAsync(ChildProcess.Timeout);
    }

    private Task<MapResult> NextWrittenAsync() => _written.Reader.ReadAsync().AsTask().WaitAsync(ChildProcess.Timeout);
}
