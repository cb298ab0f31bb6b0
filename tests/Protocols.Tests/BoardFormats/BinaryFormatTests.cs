using CsCheck;
using PolActors.Protocols.BoardFormats;

namespace PolActors.Protocols.Tests.BoardFormats;

public sealed class BinaryFormatTests
{
    private const string Plain =
        "format = 'binary'\nsync = 'AA 55'\nfields = [{ name = 'N', type = 'u16' }, { name = 'A', type = 'u32' }]\n";

    // The check values of the CRC catalogue, and the sums by arithmetic.
    [Theory]
    [InlineData("sum8", 0xDD)]
    [InlineData("sum16", 0x1DD)]
    [InlineData("xor8", 0x31)]
    [InlineData("crc8", 0xF4)]
    [InlineData("crc8-maxim", 0xA1)]
    [InlineData("crc16-ccitt", 0x29B1)]
    [InlineData("crc16-xmodem", 0x31C3)]
    [InlineData("crc16-modbus", 0x4B37)]
    [InlineData("crc32", 0xCBF43926)]
    public void Checksums_have_their_known_values(string name, uint value) =>
        Assert.Equal(value, Named(name).Compute("123456789"u8));

    [Theory]
    [InlineData("AA")]
    [InlineData("AA55")]
    [InlineData("AA550100")]
    [InlineData("AA550100070000")]
    [InlineData("AA0055010203040506")]
    public void What_comes_just_before_a_good_frame_costs_nothing(string junk) => Assert.All(Checksum.All, checksum =>
    {
        byte[] stray = Convert.FromHexString(junk);
        byte[] stream =
            [.. stray, .. Frame(0, 5, checksum), .. stray, .. Frame(1, 6, checksum), .. Frame(2, 7, checksum)];

        var heard = new DecoderHarness(Link(checksum)).Receive(stream, readBytes: 1).End();

        Assert.Equal([(0, 5), (1, 6), (2, 7)], heard.Column(1));
        Assert.Equal(2 * stray.Length, heard.BytesDiscarded);
    });

    [Fact]
    public void A_sync_word_in_every_payload_makes_no_false_frame_wherever_the_port_opens() =>
        Assert.All(Checksum.All, checksum => Assert.All(Enumerable.Range(1, 7), start =>
        {
            var stream = Enumerable.Range(0, 20).SelectMany(k => Frame(k, 0x55AA, checksum)).Skip(start).ToArray();

            var heard = new DecoderHarness(Link(checksum)).Receive(stream, readBytes: 3).End();

            Assert.Equal(Enumerable.Range(0, 19).Select(k => ((long)k, (double)0x55AA)), heard.Column(1));
        }));

    [Fact]
    public void With_no_counter_a_corrupt_or_cut_frame_keeps_its_place()
    {
        var crc = Named("crc8");
        byte[] good = Frame(0, 5, crc), corrupt = [.. good[..4], 6, .. good[5..]];

        var heard = new DecoderHarness(Plain + "checksum = 'crc8'")
            .Receive([.. good, .. corrupt, .. good, .. good[..4], .. good]);

        Assert.Equal("0+1 2+1 4+1", heard.End().Intervals);
    }

    [Theory]
    [InlineData("none")]
    [InlineData("xor8")]
    [InlineData("crc16-ccitt")]
    [InlineData("crc32")]
    public void Every_whole_frame_is_recovered_in_its_place_however_the_stream_is_split_and_damaged(string name) =>
        Gen.Select(Gen.Int, Gen.Int[1, 60]).Check(
            drawn =>
            {
                var (seed, readBytes) = drawn;
                var (random, checksum) = (new Random(seed), Named(name));
                var (stream, whole) = (new List<byte>(), new List<(long, double)>());
                for (var k = 0; k < 100; k++)
                {
                    var value = (uint)random.Next() & (checksum.Bytes < 2 ? 0x3F3F3F3Fu : ~0u);
                    var frame = Frame(65_500 + k, value, checksum);

                    // With a weak checksum, only intact neighbours confirm a frame.
                    var fault = k > 1 && (checksum.Bytes == 4 || k % 3 == 0) ? random.Next(6) : -1;
                    if (fault == 0 && checksum.Bytes > 0)
                    {
                        frame[random.Next(frame.Length)] ^= (byte)(1 << random.Next(8));
                        stream.AddRange(frame);
                    }
                    else if (fault == 1 && k < 99)
                    {
                        stream.AddRange(frame[..random.Next(frame.Length - (checksum.Bytes == 4 ? 1 : 0))]);
                    }
                    else
                    {
                        stream.AddRange(fault == 2 ? [.. frame, .. frame] : fault == 3 ? [0xAA, .. frame] : frame);
                        whole.Add((k, value));
                    }
                }

                Assert.Equal(whole, new DecoderHarness(Link(checksum)).Receive([.. stream], readBytes).End().Column(1));
            });

    [Theory]
    [InlineData("checksum = 'crc16-ccitt'", "checksum = \"crc16-modbus\"")]
    [InlineData("checksum = 'crc32'", "length is 10 bytes, and [link] adds up to 12")]
    [InlineData("checksum = 'crc16-modbus'\nbyte_order = 'big'", "byte_order = \"little\"")]
    public void When_nothing_parses_the_cause_is_named_once(string keys, string phrase)
    {
        byte[] stream = [.. Enumerable.Range(1, 20).SelectMany(k => Frame(k, 5, Named("crc16-modbus")))];

        var advice =
            Assert.Single(new DecoderHarness(Plain + keys).Receive(stream).Wait(2).Receive(stream).Wait(2).Advice);

        Assert.Contains(phrase, advice, StringComparison.Ordinal);
        Assert.Contains("AA 55 01 00 05", advice, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(Plain, "\u0080ø\0þ", "--baud")]
    [InlineData(Plain, "Uª123", "55 AA does")]
    [InlineData("format = 'text'", "\u0080ø\0þ", "--baud")]
    [InlineData("format = 'text'\ncolumns = ['A']", "1,2\n", "2 columns")]
    [InlineData("format = 'native'", "1,2\n", "--rate")]
    public void A_wrong_baud_sync_or_format_is_named(string link, string piece, string phrase) => Assert.Contains(
        phrase,
        Assert.Single(new DecoderHarness(link).Receive(string.Concat(Enumerable.Repeat(piece, 30))).Wait(2).Advice),
        StringComparison.Ordinal);

    private static Checksum Named(string name) => Checksum.All.Single(checksum => checksum.Name == name);

    private static string Link(Checksum checksum) => $"{Plain}counter = 'N'\nchecksum = '{checksum.Name}'";

    private static byte[] Frame(int count, uint value, Checksum checksum)
    {
        byte[] fields = [.. BitConverter.GetBytes((ushort)count), .. BitConverter.GetBytes(value)];
        return [0xAA, 0x55, .. fields, .. BitConverter.GetBytes(checksum.Compute(fields))[..checksum.Bytes]];
    }
}
