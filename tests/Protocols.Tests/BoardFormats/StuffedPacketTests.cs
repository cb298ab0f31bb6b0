using System.Buffers;
using CsCheck;
using PolActors.Protocols.BoardFormats;
using PolActors.Protocols.BoardFormats.Binary;

namespace PolActors.Protocols.Tests.BoardFormats;

/// <summary>COBS, SLIP, packets of many samples, and a layout that changes.</summary>
public sealed class StuffedPacketTests
{
    private const string Packets = "format = 'binary'\nheader = [{ name = 'N', type = 'u8' }]\nsamples_per_packet = 5\n"
        + "fields = [{ name = 'A', type = 'u16' }]\ncounter = 'N'\n";

    private const string Single =
        "format = 'binary'\nfields = [{ name = 'N', type = 'u16' }, { name = 'A', type = 'u16' }]\n";

    // The examples of Cheshire and Baker's encoding that its descriptions use, and RFC 1055's two escapes.
    [Theory]
    [InlineData("cobs", "00", "010100")]
    [InlineData("cobs", "001100", "0102110100")]
    [InlineData("cobs", "11220033", "031122023300")]
    [InlineData("cobs", "11223344", "051122334400")]
    [InlineData("cobs", "11000000", "021101010100")]
    [InlineData("slip", "01C0DBDCDD", "01DBDCDBDDDCDDC0")]
    public void Known_packets_have_their_known_bytes(string framing, string packet, string stuffed) =>
        AssertStuffs(framing, Convert.FromHexString(packet), Convert.FromHexString(stuffed));

    [Fact]
    public void A_cobs_run_ends_after_254_bytes()
    {
        byte[] run = [.. Enumerable.Range(1, 254).Select(value => (byte)value)];

        AssertStuffs("cobs", run, [0xFF, .. run, 0]);
        AssertStuffs("cobs", [0, .. run], [1, 0xFF, .. run, 0]);
        AssertStuffs("cobs", [.. run, 0xFF], [0xFF, .. run, 2, 0xFF, 0]);
        AssertStuffs("cobs", [.. run, 0], [0xFF, .. run, 1, 1, 0]);
    }

    [Theory]
    [InlineData("cobs")]
    [InlineData("slip")]
    [InlineData("sync")]
    public void Every_whole_packet_is_recovered_in_its_place_however_the_stream_is_split_and_damaged(string framing) =>
        Gen.Select(Gen.Int, Gen.Int[1, 60]).Check((seed, readBytes) =>
        {
            var (random, stream, whole) = (new Random(seed), new List<byte>(), new List<(long, double)>());
            for (var k = 0; k < 300; k++)
            {
                var values = random.GetItems<ushort>([0, 0xC0, 0xDBDC, 0xC0DB, 0x55AA, (ushort)random.Next()], 5);
                var packet = Wire(framing, [(byte)k, .. values.SelectMany(BitConverter.GetBytes)], "crc32");
                var fault = k is > 1 and < 299 && k % 2 == 0 ? random.Next(12) : -1;
                packet[random.Next(packet.Length - 1)] ^= (byte)(fault == 0 ? 1 << random.Next(8) : 0);
                stream.AddRange(fault switch
                {
                    1 => packet[..random.Next(packet.Length - 2)],
                    2 => [],
                    3 => [.. packet, .. packet],
                    4 => [.. "boot\r\n"u8, .. packet],
                    _ => packet,
                });
                whole.AddRange(fault is 0 or 1 or 2 ? []
                    : values.Select((value, at) => ((5L * k) + at, (double)value)));
            }

            var heard = new DecoderHarness(Packets + Keys(framing, "crc32")).Receive([.. stream], readBytes).End();

            Assert.Equal(whole, heard.Column(1));
            Assert.All(heard.Column(0), each => Assert.Equal(each.Sample / 5 % 256, each.Value));
        }, count: 30);

    [Theory]
    [InlineData("cobs")]
    [InlineData("slip")]
    public void With_no_counter_or_checksum_a_short_packet_keeps_its_place_and_idle_delimiters_are_nothing(
        string framing)
    {
        byte[] good = Wire(framing, [1, 0, 0xC0, 0xDB]), delimiter = [good[^1]];

        var heard = new DecoderHarness(Single + Keys(framing))
            .Receive([.. good[2..], .. delimiter, .. good, .. delimiter, .. delimiter, .. good, .. good[1..], .. good]);

        Assert.Equal([(0, 0xDBC0), (1, 0xDBC0), (3, 0xDBC0)], heard.Column(1));
    }

    [Fact]
    public void A_counter_among_the_samples_counts_samples()
    {
        byte[] Packet(params int[] counts) =>
            Wire("cobs", [.. counts.SelectMany(count => new byte[] { (byte)count, 0, 7, 0 })]);

        var heard = new DecoderHarness(Single + Keys("cobs") + "samples_per_packet = 3\ncounter = 'N'")
            .Receive([.. Packet(0, 1, 2), .. Packet(0, 1, 2), .. Packet(3, 4, 6), .. Packet(3, 4, 6),
                .. Packet(10, 11, 12)]);

        Assert.Equal("0+5 6+1 10+3", heard.End().Intervals);
    }

    [Theory]
    [InlineData("sync", "none", "", 2)]
    [InlineData("sync", "none", "counter = 'N'", 2)]
    [InlineData("sync", "none", "counter = 'N'", -1)]
    [InlineData("sync", "xor8", "", 2)]
    [InlineData("sync", "sum8", "counter = 'N'", 4)]
    [InlineData("sync", "crc16-ccitt", "", 2)]
    [InlineData("cobs", "none", "", 2)]
    [InlineData("slip", "crc32", "", -1)]
    public void A_board_that_gains_or_loses_a_field_passes_no_frame_and_is_reported(
        string framing, string checksum, string counter, int gained) => Assert.All([1, 7, 4096], readBytes =>
    {
        var (random, heard) = (new Random(readBytes), new DecoderHarness(Single + Keys(framing, checksum) + counter));
        for (var k = 0; k < 1200; k++)
        {
            // The new field comes before the old one, and holds the sync word now and then.
            byte[] extra = [.. random.GetItems<byte>([0xAA, 0x55, 1, (byte)random.Next()], Math.Max(0, gained)), 5, 0];
            byte[] values = k is < 100 or >= 1100 ? [5, 0] : gained < 0 ? [9] : extra;
            heard.Receive(Wire(framing, [.. BitConverter.GetBytes((ushort)k), .. values], checksum), readBytes);
            Assert.True(k is not (400 or 1099) || heard.UnreadSamples > k - 110);
            heard.Wait(0.01);
        }

        Assert.Equal("0+100 1100+100", heard.End().Intervals);
        Assert.All(heard.Column(1), each => Assert.Equal(5, each.Value));
        Assert.Contains("and [link] adds up to", Assert.Single(heard.Warnings));
    });

    [Fact]
    public void Frames_that_always_end_in_unlisted_bytes_are_read_with_a_warning()
    {
        var stream = Enumerable.Range(0, 20).SelectMany(k => Wire("sync", [(byte)k, 0, 5, 0, 13, 10]));

        var heard = new DecoderHarness(Single + Keys("sync") + "counter = 'N'").Receive([.. stream], 5).End();

        Assert.Equal("0+20", heard.Intervals);
        Assert.Contains("8 bytes apart, and [link] adds up to 6", Assert.Single(heard.Warnings));
    }

    [Theory]
    [InlineData("cobs", "none", "sync = '00'", "framing = \"cobs\"")]
    [InlineData("slip", "none", "sync = 'C0'", "framing = \"slip\"")]
    [InlineData("cobs", "crc32", "sync = '00'\nchecksum = 'crc32'", "framing = \"cobs\"")]
    [InlineData("cobs", "none", "framing = 'slip'", "framing = \"cobs\"")]
    [InlineData("cobs", "crc8", "framing = 'cobs'", "checksum = \"crc8\"")]
    public void A_misstated_framing_is_named(string framing, string checksum, string keys, string phrase)
    {
        var stream = Enumerable.Range(1, 40).SelectMany(k => Wire(framing, [(byte)k, 0, 5, 0], checksum));

        var heard = new DecoderHarness(Single + keys).Receive([.. stream]).Wait(2);

        Assert.Single(heard.Advice.Concat(heard.Warnings), text => text.Contains(phrase));
    }

    private static ByteStuffing Stuffing(string framing) => ByteStuffing.For(Enum.Parse<PacketFraming>(framing, true))!;

    private static void AssertStuffs(string framing, byte[] packet, byte[] stuffed)
    {
        var (output, decoded) = (new ArrayBufferWriter<byte>(), new byte[stuffed.Length]);
        Stuffing(framing).Encode(packet, output);

        Assert.Equal(stuffed, output.WrittenSpan.ToArray());
        Assert.Equal(packet, decoded[..Stuffing(framing).Decode(stuffed.AsSpan(..^1), decoded)!.Value]);
    }

    private static string Keys(string framing, string checksum = "none") =>
        (framing == "sync" ? "sync = 'AA 55'" : $"framing = '{framing}'") + $"\nchecksum = '{checksum}'\n";

    private static byte[] Wire(string framing, byte[] fields, string checksumName = "none")
    {
        var (checksum, output) =
            (Checksum.All.Single(each => each.Name == checksumName), new ArrayBufferWriter<byte>());
        byte[] packet = [.. fields, .. BitConverter.GetBytes(checksum.Compute(fields))[..checksum.Bytes]];
        if (framing == "sync")
        {
            return [0xAA, 0x55, .. packet];
        }

        Stuffing(framing).Encode(packet, output);
        return output.WrittenSpan.ToArray();
    }
}
