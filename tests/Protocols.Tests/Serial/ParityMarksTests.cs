using System.Text;
using CsCheck;
using PolActors.Protocols.Serial;
using PolActors.Protocols.Tests.BoardFormats;

namespace PolActors.Protocols.Tests.Serial;

public sealed class ParityMarksTests
{
    private const int Frames = 40;

    [Fact]
    public void No_value_of_a_text_board_is_changed_by_a_parity_error() => AssertNoWrongValue(
        "format = 'text'\ncolumns = ['A', 'B']", value => Encoding.ASCII.GetBytes($"{value},{value}\r\n"));

    // The second board's payloads hold the two substitutes themselves, and its sync word too.
    [Theory]
    [InlineData("sync = 'AA 55'", "AA55", "", 0xFF00)]
    [InlineData("sync = '20'", "20", "", 0x1A00)]
    [InlineData("framing = 'slip'", "", "C0", 0xFF00)]
    [InlineData("framing = 'cobs'", "05", "00", 0xFF01)]
    public void No_value_of_a_binary_board_with_no_checksum_is_changed_by_a_parity_error(
        string framing, string before, string after, int first) => AssertNoWrongValue(
        $"format = 'binary'\n{framing}\nbyte_order = 'big'\n"
            + "fields = [{ name = 'A', type = 'u16' }, { name = 'B', type = 'u16' }]",
        value => Convert.FromHexString($"{before}{value:X4}{value:X4}{after}"),
        first);

    private static void AssertNoWrongValue(string link, Func<int, byte[]> frameOf, int first = 0xFF00)
    {
        link += "\nparity = 'even'";
        int[] values = [.. Enumerable.Range(first, Frames)];
        byte[] sent = [.. values.SelectMany(frameOf)];
        var intact = new DecoderHarness(link).Receive(sent, readBytes: 1).Wait(1).End();
        Assert.Equal(values, intact.Column(0).Select(sample => (int)sample.Value));
        Gen.Select(Gen.Int[0, sent.Length - 1], Gen.Byte, Gen.Int[1, 9]).Check(
            (place, wrong, readBytes) =>
            {
                // As n_tty.c marks them.
                var marked = sent.SelectMany<byte, byte>((value, at) =>
                    at == place ? [0xFF, 0, wrong] : value == 0xFF ? [0xFF, 0xFF] : [value]);
                var (marks, harness) = (new ParityMarks(), new DecoderHarness(link));
                foreach (var read in marked.Chunk(readBytes))
                {
                    harness.Receive(read[..marks.Decode(read)]);
                }

                int[] received = [.. harness.Wait(1).End().Column(0).Select(sample => (int)sample.Value)];
                Assert.Equal(harness.Column(0), harness.Column(1));
                Assert.Equal(values.Intersect(received), received);
                Assert.InRange(received.Length, Frames - 3, Frames - 1);
            },
            count: 500);
    }
}
