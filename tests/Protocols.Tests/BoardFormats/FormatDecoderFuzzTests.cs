using System.Buffers;
using CsCheck;
using PolActors.Protocols.Boards;
using PolActors.Protocols.Codecs;
using PolActors.Storage.Instruments;

namespace PolActors.Protocols.Tests.BoardFormats;

public sealed class FormatDecoderFuzzTests
{
    private const string Fields = "fields = [{ name = 'N', type = 'u8' }, { name = 'A', type = 'i24' }]\n";
    private const int Samples = 300;

    /// <summary>Valid streams are mutated, since pure noise never gets past the sync word.</summary>
    [Theory]
    [InlineData("format = 'native'")]
    [InlineData("format = 'text'")]
    [InlineData("format = 'text'\ncolumns = ['N', 'A']\ncounter = 'N'")]
    [InlineData("format = 'binary'\nsync = 'AA'\n" + Fields)]
    [InlineData("format = 'binary'\nsync = 'AA AA AA AA AA AA'\ncounter = 'N'\ncounter_bits = 3\n" + Fields)]
    [InlineData("format = 'binary'\nsync = 'AA 55'\ncounter = 'N'\nchecksum = 'crc32'\nbyte_order = 'big'\n" + Fields)]
    [InlineData("format = 'text'\ncolumns = ['N', 'A']\nclock = 'N'\nclock_hz = 1000\nclock_bits = 10")]
    [InlineData("format = 'text'\ncolumns = ['N', 'A']\ncounter = 'N'\ncounter_step = 7\nchecksum = 'crc32'")]
    [InlineData("format = 'binary'\nframing = 'cobs'\ncounter = 'N'\nchecksum = 'crc32'\n" + Fields)]
    [InlineData("format = 'binary'\nframing = 'slip'\nsamples_per_packet = 3\nchecksum = 'crc32'\n" + Fields)]
    [InlineData("format = 'binary'\nframing = 'cobs'\nclock = 'N'\nclock_hz = 300\n" + Fields)]
    [InlineData("format = 'binary'\nsync = 'AA'\nsamples_per_packet = 5\ncounter = 'N'\n" + Fields)]
    public void No_stream_breaks_a_parser_and_a_strong_check_passes_no_false_value(string link)
    {
        var (valid, column) = (Encode(link), link.Contains("'N'") ? 1 : 0);
        Assert.Equal(
            Enumerable.Range(0, Samples).Select(k => ((long)k, ValueAt(k))),
            new DecoderHarness(link).Receive(valid).End().Column(column));
        Gen.Int.Check(
            seed =>
            {
                var (random, heard) = (new Random(seed), new DecoderHarness(link));
                var bytes = Mutate(valid, random);
                foreach (var read in bytes.Chunk(random.Next(1, 200)))
                {
                    heard = seed % 2 == 0 ? heard.Receive(read) : heard.ReceiveDatagram(read);
                    heard.Wait(random.Next(10) == 0 ? 3 * random.NextDouble() : 0);
                    heard = random.Next(100) == 0 ? heard.End() : heard;
                }

                Assert.InRange(heard.End().BytesDiscarded, 0, bytes.Length);
                Assert.All(heard.Blocks.Zip(heard.Blocks.Skip(1)), pair => Assert.True(
                    link.Contains("native") || pair.Second.Restarted
                    || pair.Second.Block.FirstSample >= pair.First.Block.EndSample));
                if (link.Contains("native") || (link.Contains("crc32") && link.Contains("binary")))
                {
                    Assert.Subset(
                        Enumerable.Range(0, Samples).Select(ValueAt).ToHashSet(),
                        heard.Column(column).Select(each => each.Value).ToHashSet());
                }
            });
    }

    private static double ValueAt(int sample) => (sample * 7919) - 1_000_000;

    private static byte[] Encode(string link)
    {
        var board = new BoardDescription(
            "", 100, [new("A", SampleType.I24, ColumnRole.Channel)], $"sample_rate_hz = 100\n[link]\n{link}");
        var (block, output) = (new SampleBlock(board.Columns, 0, Samples), new ArrayBufferWriter<byte>());
        block.Write(0, [.. Enumerable.Range(0, Samples).Select(ValueAt)]);
        var encoder = LinkCodecs.Encoder(InstrumentFile.LinkOf(board), board, boot: 0);
        encoder.Encode(block, output);
        encoder.End(output);
        return output.WrittenSpan.ToArray();
    }

    private static byte[] Mutate(byte[] valid, Random random)
    {
        var bytes = valid.ToList();
        for (var left = 1 << random.Next(9); left > 0; left--)
        {
            var (at, length) = (random.Next(bytes.Count + 1), random.Next(1, 12));
            bytes.RemoveRange(at, Math.Min(random.Next(length), bytes.Count - at));
            bytes.InsertRange(at, random.Next(3) switch
            {
                0 => valid.Skip(random.Next(valid.Length)).Take(4 * length),
                1 => random.GetItems("\r\n\t ,;:=#\"-+.e019nanx\0"u8, length),
                _ => Enumerable.Range(0, length).Select(_ => (byte)random.Next(256)).ToArray(),
            });
        }

        return [.. bytes];
    }
}
