using System.Buffers;
using System.Text.Json.Nodes;
using CsCheck;
using PolActors.Emulator.Boards;
using PolActors.Emulator.BuiltIn;
using PolActors.Emulator.Faults;
using PolActors.Emulator.Tests.Boards;
using PolActors.Protocols.Framing;
using PolActors.Readout;

namespace PolActors.Emulator.Tests.Faults;

public sealed class FaultTests
{
    private const int Packet = 6;

    [Fact]
    public void The_seed_fixes_every_byte_at_any_speed()
    {
        var script = ShippedFiles.Faults.Read("everything");

        var slow = Play(script, seed: 1, step: Packet).Bytes;

        Assert.Equal(slow, Play(script, seed: 1, step: 500 * Packet).Bytes);
        Assert.NotEqual(slow, Play(script, seed: 2, step: Packet).Bytes);
    }

    [Fact]
    public void A_decoder_accounts_for_every_frame_and_byte_under_a_storm_of_faults() => Gen.Long.Check(
        seed =>
        {
            string[] kinds = ["drop", "repeat", "cut", "corrupt", "banner", "reset"];
            var (bytes, log, _) = Play(
                string.Concat(kinds.Select(kind => $"[[fault]]\nkind = '{kind}'\nper_hour = 3600\n")), seed, 60);
            var decoder = new PacketDecoder("x");
            var received = new[] { decoder.Decode(bytes), decoder.End() };
            var blocks = received.SelectMany(each => each.Blocks).ToArray();

            Assert.Equal((long)log["frames_received"]!, blocks.Sum(each => each.Block.Count));
            Assert.Equal((long)log["bytes_discarded"]!, received.Sum(each => each.BytesDiscarded));
            Assert.Equal(log["resets"]!.AsArray().Count, blocks.Count(each => each.Restarted));
        },
        count: 10);

    [Theory]
    [InlineData("at_s = 10\nframes = 7", "[[600,12]]")]
    [InlineData("every_s = 10\nuntil_s = 25\nseconds = 1", "[[600,60],[1200,60]]")]
    [InlineData("at_s = 0", "[[6,6]]")]
    [InlineData("at_s = 59\nseconds = 1e9", "[[3540,54]]")]
    public void A_drop_takes_whole_packets_and_never_the_first_or_the_last(string keys, string gaps) =>
        Assert.Equal(gaps, Play($"[[fault]]\nkind = 'drop'\n{keys}").Log["gaps"]!.ToJsonString());

    [Fact]
    public void A_stall_holds_frames_back_and_a_fast_clock_brings_them_early()
    {
        var stalled = Play("[[fault]]\nkind = 'stall'\nat_s = 10\nseconds = 3", step: Packet).Batches;
        var drifting = Play("[[fault]]\nkind = 'drift'\nppm = 1000").Batches;

        Assert.Equal([10, 13, 13, 13.1], new[] { 99, 100, 129, 130 }.Select(at => Math.Round(stalled[at].DueS, 6)));
        Assert.Equal(60 / 1.001, drifting[^1].DueS, 1e-9);
    }

    [Fact]
    public void A_dead_channel_reads_one_value_for_just_so_long()
    {
        var expected = Board().Take(3600)["A2"];
        Array.Fill(expected, 7, startIndex: 600, count: 63);

        var played = Play("[[fault]]\nkind = 'dead'\nchannel = 'A2'\nvalue = 7\nat_s = 10\nseconds = 1.05");

        var values = new double[3600];
        played.Batches.ForEach(each => each.Block.Read(1, values.AsSpan((int)each.Block.FirstSample)));
        Assert.Equal(expected, values);
    }

    [Theory]
    [InlineData("kind = 'dorp'", "x:2:", "drop")]
    [InlineData("kind = 'cut'\nppm = 3", "x:3:", "ppm")]
    [InlineData("kind = 'dead'\nchannel = 'A9'", "x:3:", "A9")]
    [InlineData("kind = 'drop'\nevery_s = 1\nper_hour = 1", "x:4:", "Remove one")]
    [InlineData("kind = 'drift'", "x:1:", "ppm is missing")]
    public void A_bad_script_is_refused_with_its_line(string keys, string place, string words)
    {
        var error = Assert.Throws<InputException>(() => Play($"[[fault]]\n{keys}"));

        Assert.StartsWith(place, error.Message, StringComparison.Ordinal);
        Assert.Contains(words, error.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void Every_shipped_script_does_something() => Assert.All(
        ShippedFiles.Faults.Names,
        name => Assert.NotEmpty(Play(ShippedFiles.Faults.Read(name)).Log["faults"]!.AsArray()));

    private static SimulatedBoard Board() => BoardSamples.Of(ShippedFiles.Boards.Read("pair"));

    private static (byte[] Bytes, JsonNode Log, List<FrameBatch> Batches) Play(
        string text, long seed = 1, int step = 60)
    {
        var (board, log, output) = (Board(), new InjectionLog(), new ArrayBufferWriter<byte>());
        var script = new FaultScript(FaultFile.Parse(text, "x", board.Description), seed);
        var player = new FaultPlayer(board, script, Packet, frameLimit: 3600, log);
        var encoder = new FaultyEncoder(boot => new PacketEncoder(board.Description, boot), seed, log);
        var batches = new List<FrameBatch>();
        while (player.Next(step) is { } batch)
        {
            batches.Add(batch);
            encoder.Encode(batch, output);
        }

        return (output.WrittenSpan.ToArray(), JsonNode.Parse(log.ToJson())!, batches);
    }
}
