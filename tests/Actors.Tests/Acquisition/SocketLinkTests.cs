using System.Net;
using System.Net.Sockets;
using System.Text;
using System.Text.Json.Nodes;
using Akka.TestKit.Xunit2;
using PolActors.Actors.Acquisition;
using PolActors.Emulator.Faults;
using PolActors.Emulator.Links;
using PolActors.Protocols.Boards;
using PolActors.Protocols.Codecs;
using PolActors.Protocols.Hosting;
using PolActors.Protocols.Links;
using PolActors.Protocols.Sockets;
using PolActors.Readout;
using PolActors.Storage.Dirfiles;
using PolActors.Storage.Instruments;

namespace PolActors.Actors.Tests.Acquisition;

/// <summary>The emulator and the recorder on real sockets.</summary>
public sealed class SocketLinkTests : TestKit
{
    private const int Samples = 3000;
    private const string Native = "format = 'native'";
    private const string Text = "format = 'text'\ncolumns = ['N', 'A']\nchecksum = 'xor8'\n";
    private const string Binary = "format = 'binary'\nheader = [{ name = 'N', type = 'u32' }]\n"
        + "fields = [{ name = 'A', type = 'i16' }]\nsamples_per_packet = 5\nchecksum = 'crc32'\n";

    private const string AnyFaults = "drop repeat cut corrupt banner reorder";

    private readonly TempFolder _folder = new();

    [Theory]
    [InlineData("tcp", Native, AnyFaults + " unplug")]
    [InlineData("tcp", Binary + "framing = 'cobs'\ncounter = 'N'", AnyFaults + " unplug")]
    [InlineData("tcp", Binary + "framing = 'slip'\nclock = 'N'\nclock_hz = 1e6", AnyFaults)]
    [InlineData("tcp", Text + "counter = 'N'\ncounter_step = 2", "drop repeat corrupt banner")]
    [InlineData("udp", Native, AnyFaults)]
    [InlineData("udp", Binary + "counter = 'N'", AnyFaults)]
    [InlineData("udp", Binary + "sync = 'AA 55'\ncounter = 'N'", AnyFaults)]
    [InlineData("udp", Text + "clock = 'N'\nclock_hz = 1000", "drop repeat corrupt banner reorder")]
    public async Task The_run_has_every_sample_in_its_place_and_just_the_gaps_that_were_injected(
        string transport, string link, string kinds)
    {
        var board = new Ramp(link);
        var script = string.Concat(kinds.Split().Index().Select(kind =>
            $"[[fault]]\nkind = '{kind.Item}'\nat_s = {2 + kind.Index}\nevery_s = 7.3\nuntil_s = 28\n"));
        var decoder = Decoder(link);
        using var udp = transport == "udp" ? new UdpSource(ListenAddress.AnyLoopbackPort, decoder) : null;
        using var listener = udp is null ? new TcpBoardPort(ListenAddress.AnyLoopbackPort) : null;
        using var sender = udp is null ? null : new UdpBoardPort(udp.Name);
        var transmitter = new Transmitter(board, (IBoardPort?)listener ?? sender!)
        {
            Faults = new(FaultFile.Parse(script, "faults", board.Description), Seed: 1),
            Speed = Transmitter.MaxSpeed,
            FrameLimit = Samples,
        };
        using var stop = new CancellationTokenSource(ChildProcess.Timeout);

        var playing = transmitter.RunAsync(stop.Token);
        var result = await RecordAsync((IBoardSource?)udp ?? new TcpSource(listener!.Name, decoder), Samples);
        await playing;

        var (injected, recorded) =
            (JsonNode.Parse(transmitter.Injected.ToJson())!, JsonNode.Parse(result.Link!.ToJson())!);
        Assert.NotEqual(0, result.Link.FramesLost);
        Assert.All(
            InjectionLog.SharedKeys.Except(["bytes_discarded"]),
            key => Assert.Equal(injected[key]!.ToJsonString(), recorded[key]!.ToJsonString()));
        var (values, flags) = (Read("A"), Read("A_FLAG"));
        Assert.All(Enumerable.Range(0, Samples).Where(k => flags[k] == 0), k => Assert.Equal(k, values[k]));
    }

    [Fact]
    public async Task A_second_board_on_the_same_port_is_kept_out_and_named()
    {
        using var source = new UdpSource(ListenAddress.AnyLoopbackPort, Decoder("format = 'text'\ncolumns = ['A']"));
        using UdpClient one = new(), other = new();
        var (host, connection) = (IPEndPoint.Parse(source.Name), source.Connect());
        var results = new List<DecodeResult>();
        for (var k = 0; k < 20; k++)
        {
            await (k > 10 && k % 2 == 1 ? other : one).SendAsync(Encoding.ASCII.GetBytes($"{k}\n"), host);
            results.Add(await connection.ReceiveAsync());
        }

        results.Add(await connection.CloseAsync());
        Assert.Equal(16, results.SelectMany(result => result.Blocks).Sum(each => each.Block.Count));
        Assert.Contains(
            $":{((IPEndPoint)other.Client.LocalEndPoint!).Port} sends to this port too",
            Assert.Single(results.SelectMany(result => result.Warnings)));
    }

    [Fact]
    public async Task A_port_that_is_taken_or_closed_is_refused_with_its_cause()
    {
        using var taken = new UdpSource(ListenAddress.AnyLoopbackPort, Decoder(Native));
        using var closed = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
        closed.Bind(new IPEndPoint(IPAddress.Loopback, 0));

        var refused = await Assert.ThrowsAsync<InputException>(
            () => RecordAsync(new TcpSource($"{closed.LocalEndPoint}", Decoder(Native)), 1));

        Assert.Contains("cannot connect", refused.Message);
        Assert.Contains("cannot listen here", Assert.Throws<InputException>(
            () => new UdpSource(ListenAddress.Parse(taken.Name), Decoder(Native))).Message);
        Assert.Contains("is not HOST:PORT", Assert.Throws<InputException>(() => RemoteAddress.Parse("board")).Message);
    }

    protected override void AfterAll()
    {
        base.AfterAll();
        _folder.Dispose();
    }

    private static string Toml(string link) => $"sample_rate_hz = 100\n[link]\n{link}";

    private static IStreamDecoder Decoder(string link) =>
        LinkCodecs.Decoder(InstrumentFile.Parse(Toml(link), "board.toml", InstrumentUse.Recording), "board");

    private Task<AcquisitionResult> RecordAsync(IBoardSource source, long samples) => AcquisitionRunner.RecordAsync(
        Sys,
        source,
        new(_folder["run"]) { Samples = samples, RetryInterval = TimeSpan.FromMilliseconds(10) },
        new(),
        CancellationToken.None);

    private double[] Read(string field)
    {
        using var run = Dirfile.Open(_folder["run"]);
        var values = new double[Samples];
        run.Read(field, 0, values);
        return values;
    }

    /// <summary>Sample k has the value k.</summary>
    private sealed class Ramp(string link) : IBoard
    {
        private int _sent;

        public BoardDescription Description { get; } =
            new("", 100, [new("A", SampleType.I16, ColumnRole.Channel)], Toml(link));

        public SampleBlock NextBlock(int maxSamples)
        {
            var block = new SampleBlock(Description.Columns, _sent, maxSamples);
            block.Write(0, [.. Enumerable.Range(_sent, maxSamples).Select(k => (double)k)]);
            _sent += maxSamples;
            return block;
        }
    }
}
