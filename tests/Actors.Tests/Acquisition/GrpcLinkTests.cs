using System.Runtime.InteropServices;
using Akka.TestKit.Xunit2;
using Grpc.Core;
using Grpc.Health.V1;
using Grpc.Reflection.V1;
using PolActors.Actors.Acquisition;
using PolActors.Emulator.Faults;
using PolActors.Emulator.Links;
using PolActors.Emulator.Rpc;
using PolActors.Protocols.Boards;
using PolActors.Protocols.Hosting;
using PolActors.Protocols.Links;
using PolActors.Protocols.Rpc;
using PolActors.Storage.Dirfiles;
using PolActors.Storage.Runs;
using V1 = PolActors.Protocols.Rpc.V1;

namespace PolActors.Actors.Tests.Acquisition;

public sealed class GrpcLinkTests : TestKit
{
    private static readonly ServerSettings AnyPort = new(ListenAddress.AnyLoopbackPort);

    [Fact]
    public async Task A_connection_that_keeps_breaking_repeats_nothing_and_loses_only_what_the_board_dropped()
    {
        const int Samples = 500_000;
        using var folder = new TempFolder();
        using var stop = new CancellationTokenSource(ChildProcess.Timeout);
        var feed = new BoardFeed(new Ramp(), Transmitter.MaxSpeed)
        {
            Faults = new([new Fault(FaultKind.Drop) { AtS = 10, LengthS = 0.5 }], Seed: 1),
        };
        await using var server = await BoardServer.StartAsync(AnyPort, feed);
        using var proxy = new DisconnectingProxy(new Uri(server.Url).Port, bytesPerConnection: 900_001);
        var playing = feed.RunAsync(stop.Token);

        var link = await RecordAsync(new GrpcSource(BoardAddress.Parse(proxy.Url)), folder["run"], Samples);

        await stop.CancelAsync();
        await playing;
        Assert.Equal([new Gap(1000, 50)], link.Gaps);
        Assert.Empty(link.Resets);
        Assert.InRange(link.Reconnects, 4, 20);
        using var run = Dirfile.Open(folder["run"]);
        var values = new double[Samples];
        run.Read("RAMP", 0, values);
        Assert.Equal(Enumerable.Range(0, Samples).Select(k => k is >= 1000 and < 1050 ? 0.0 : k), values);
    }

    [Theory]
    [InlineData(0, 80, 100)]
    [InlineData(85, 85, 100)]
    public async Task A_history_gives_what_it_still_has_from_the_sample_asked_for(int asked, int first, int end)
    {
        var history = new SampleHistory(capacityBlocks: 2);
        Enumerable.Range(0, 10).ToList().ForEach(index => history.Add(ScriptedSource.Block(10 * index, 10)));
        history.End();

        var blocks = await history.ReadAsync(asked, default).ToListAsync();

        Assert.Equal(first, blocks[0].FirstSample);
        Assert.Equal(Enumerable.Range(first, end - first), blocks.SelectMany(RampOf));
    }

    [Fact]
    public async Task A_reader_that_hangs_up_on_the_last_block_has_had_it()
    {
        var history = new SampleHistory(capacityBlocks: 2);
        history.Add(ScriptedSource.Block(0, 10));

        await history.ReadAsync(0, default).FirstAsync();

        Assert.True(history.DrainAsync(default).IsCompletedSuccessfully);
    }

    [Fact]
    public async Task A_relay_passes_on_samples_and_gaps_and_a_stalled_reader_holds_nothing_up()
    {
        // More than HTTP/2 and the sockets can hold for the stalled reader.
        const int Samples = 4_000_000;
        using var folder = new TempFolder();
        var board = new ScriptedSource().Sends(0, 10);
        await using var relay = await RunRelay.StartAsync(AnyPort, board, folder["run"], instrumentToml: null);
        using var channel = BoardAddress.Parse(relay.Url).OpenChannel();
        using var stalled = new V1.Board.BoardClient(channel).Stream(new() { FirstSample = 0 });
        var recording = RecordAsync(relay, folder["run"], Samples);
        await stalled.ResponseStream.MoveNext().WaitAsync(ChildProcess.Timeout);

        board.Sends(15, Samples - 15);

        Assert.Equal([new Gap(10, 5)], (await recording).Gaps);
        var next = 0;
        while (next < Samples && await stalled.ResponseStream.MoveNext().WaitAsync(ChildProcess.Timeout))
        {
            var block = BoardMessages.FromMessage(ScriptedSource.Board, stalled.ResponseStream.Current.Block);
            Assert.Equal(next == 10 ? 15 : next, block.FirstSample);
            Assert.True(Enumerable.Range((int)block.FirstSample, block.Count).SequenceEqual(RampOf(block)));
            next = (int)block.EndSample;
        }

        Assert.Equal(Samples, next);
    }

    [Fact]
    public async Task The_server_answers_describe_health_and_reflection_and_refuses_what_it_cannot_do()
    {
        await using var server = await BoardServer.StartAsync(AnyPort, new BoardFeed(new Ramp(), speed: 1));
        using var channel = BoardAddress.Parse(server.Url).OpenChannel();
        var board = new V1.Board.BoardClient(channel);
        using var reflection = new ServerReflection.ServerReflectionClient(channel).ServerReflectionInfo();

        var health = await new Health.HealthClient(channel).CheckAsync(new() { Service = "polactors.v1.Board" });
        await reflection.RequestStream.WriteAsync(new() { ListServices = "" });
        await reflection.ResponseStream.MoveNext();

        Assert.Equal(HealthCheckResponse.Types.ServingStatus.Serving, health.Status);
        Assert.Contains(
            reflection.ResponseStream.Current.ListServicesResponse.Service, each => each.Name == "polactors.v1.Board");
        Assert.True(BoardMessages.FromMessage(await board.DescribeAsync(new())).IsSetUpLike(ScriptedSource.Board));
        Assert.Equal(StatusCode.InvalidArgument, await RefusalAsync("NONE"));
        Assert.Equal(StatusCode.FailedPrecondition, await RefusalAsync("RAMP"));

        async Task<StatusCode> RefusalAsync(string column) => (await Assert.ThrowsAsync<RpcException>(
            () => board.SetStimulusAsync(new() { Column = column }).ResponseAsync)).StatusCode;
    }

    private static int[] RampOf(SampleBlock block) => MemoryMarshal.Cast<byte, int>(block.Stored(0)).ToArray();

    private async Task<LinkRecord> RecordAsync(IBoardSource source, string runPath, int samples)
    {
        var settings = new AcquisitionSettings(runPath)
        {
            Samples = samples,
            RetryInterval = TimeSpan.FromMilliseconds(10),
            GiveUpAfter = ChildProcess.Timeout,
        };
        var result =
            await AcquisitionRunner.RecordAsync(Sys, source, settings, new(), default).WaitAsync(ChildProcess.Timeout);
        return result.Link!;
    }

    private sealed class Ramp : IBoard
    {
        private int _sent;

        public BoardDescription Description => ScriptedSource.Board;

        public SampleBlock NextBlock(int maxSamples) =>
            ScriptedSource.Block((_sent += maxSamples) - maxSamples, maxSamples);
    }
}
