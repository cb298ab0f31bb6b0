using System.Buffers;
using CsCheck;
using PolActors.Protocols.Boards;
using PolActors.Protocols.Codecs;
using PolActors.Storage.Instruments;

namespace PolActors.Protocols.Tests.BoardFormats;

public sealed class DatagramTests
{
    private const string Fields =
        "format = 'binary'\nfields = [{ name = 'N', type = 'u8' }, { name = 'A', type = 'i24' }]\n";
    private const string Header = "format = 'binary'\nheader = [{ name = 'N', type = 'u16' }]\nsamples_per_packet = 4\n"
        + "fields = [{ name = 'A', type = 'i24' }]\n";

    public static TheoryData<string> Links =>
    [
        "format = 'native'",
        "format = 'text'\ncolumns = ['N', 'A']\ncounter = 'N'",
        "format = 'text'\ncolumns = ['N', 'A']\nclock = 'N'\nclock_hz = 1000",
        Fields + "counter = 'N'",
        Fields + "counter = 'N'\nsync = 'AA 55'",
        Fields + "counter = 'N'\nframing = 'cobs'\nsamples_per_packet = 3",
        Header + "counter = 'N'\nframing = 'slip'\nchecksum = 'crc8'",
        Header + "clock = 'N'\nclock_hz = 1e4",
    ];

    [Theory]
    [MemberData(nameof(Links))]
    public void Datagrams_that_are_lost_repeated_or_overtaken_cost_only_the_lost(string link) => Gen.Int.Check(
        seed =>
        {
            var (random, (datagrams, samples)) = (new Random(seed), Encode(link, packets: 300));
            int[] sent = [.. Enumerable.Range(0, 300).Where(k => k < 20 || k == 299 || random.Next(15) > 0)];
            var arrivals = sent.SelectMany(k => Enumerable.Repeat(k, random.Next(10) == 0 ? 2 : 1))
                .Select(k =>
                    (Packet: k, AtS: (k * samples / 100.0) + (random.Next(5) == 0 ? 0.2 * random.NextDouble() : 0)));
            var (heard, nowS) = (new DecoderHarness(link), 0.0);
            foreach (var (packet, atS) in arrivals.OrderBy(each => each.AtS))
            {
                heard.Wait(atS - nowS).ReceiveDatagram(datagrams[packet]);
                nowS = atS;
            }

            Assert.Equal(
                sent.SelectMany(k => Enumerable.Range(k * samples, samples)).Select(k => ((long)k, (double)k)),
                heard.End().Column(link.Contains("'N'") ? 1 : 0));
            Assert.DoesNotContain(heard.Blocks, received => received.Restarted);
        },
        count: 15);

    [Theory]
    [MemberData(nameof(Links))]
    public void A_datagram_that_comes_too_late_stays_lost_and_is_no_reset(string link)
    {
        var (datagrams, samples) = Encode(link, packets: 70);
        int[] order = [.. Enumerable.Range(0, 20), .. Enumerable.Range(22, 18), 20, 21, .. Enumerable.Range(40, 30)];

        var heard =
            order.Aggregate(new DecoderHarness(link), (each, k) => each.ReceiveDatagram(datagrams[k]).Wait(0.03));

        Assert.Equal($"0+{20 * samples} {22 * samples}+{48 * samples}", heard.End().Intervals);
    }

    [Fact]
    public void A_board_that_restarts_at_once_is_not_taken_for_late_datagrams()
    {
        var lines = Enumerable.Range(0, 40).Select(k => $"{k},1").Concat(Enumerable.Range(0, 50).Select(k => $"{k},2"));

        var heard = lines.Aggregate(
            new DecoderHarness("format = 'text'\ncolumns = ['N', 'A']\ncounter = 'N'"),
            (each, line) => each.ReceiveDatagram([.. line.Select(character => (byte)character)]).Wait(0.01));

        Assert.Equal("0+40 reset 0+50", heard.End().Intervals);
    }

    /// <summary>Sample k has the value k.</summary>
    private static (byte[][] Datagrams, int SamplesInEach) Encode(string link, int packets)
    {
        var board = new BoardDescription(
            "", 100, [new("A", SampleType.I24, ColumnRole.Channel)], $"sample_rate_hz = 100\n[link]\n{link}");
        var encoder = LinkCodecs.Encoder(InstrumentFile.LinkOf(board), board, boot: 0);
        var count = encoder.FramesPerPacket;
        byte[] Datagram(int packet)
        {
            var (block, output) =
                (new SampleBlock(board.Columns, packet * count, count), new ArrayBufferWriter<byte>());
            block.Write(0, [.. Enumerable.Range(packet * count, count).Select(k => (double)k)]);
            encoder.Encode(block, output);
            return output.WrittenSpan.ToArray();
        }

        return ([.. Enumerable.Range(0, packets).Select(Datagram)], count);
    }
}
