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

    private static void AssertNoWrongValue(string link, Func<int, byte[]> frameOf)
    {
        int[] values = [.. Enumerable.Range(0xFF00, Frames)];
        byte[] sent = [.. values.SelectMany(frameOf)];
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
