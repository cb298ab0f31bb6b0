namespace PolActors.Protocols.Tests.BoardFormats;

public sealed class CounterRulesTests
{
    [Theory]
    [InlineData(2, "2 3 0 1 3 0", "0+4 5+2")]
    [InlineData(8, "254 255 0 1", "0+4")]
    [InlineData(8, "252 253 0 1", "0+2 4+2")]
    [InlineData(8, "200 201 50 51", "0+2 106+2")]
    [InlineData(8, "100 101 0 1", "0+2 reset 0+2")]
    [InlineData(16, "32766 32767 -32768 -32767", "0+4")]
    [InlineData(16, "65534 65535 0 0 1", "0+4")]
    [InlineData(16, "5 6 6 7 8 6 7 9", "0+5")]
    [InlineData(16, "0 1 2 0 1 2", "0+3 reset 0+3")]
    [InlineData(16, "1 2 3 4 1 2", "0+4 reset 0+2")]
    [InlineData(16, "40000 40001 0 1", "0+2 reset 0+2")]
    [InlineData(16, "900 901 3 4", "0+2 reset 3+2")]
    [InlineData(32, "4294967294 4294967295 2 3", "0+2 4+2")]
    [InlineData(32, "1 2 2000000000 2000000001", "0+2 reset 0+2")]
    [InlineData(64, "18446744073709551614 18446744073709551615 0 1", "0+4")]
    [InlineData(null, "65534 65535 0 1 300 301", "0+4 302+2")]
    public void Wraps_gaps_repeats_and_resets_are_told_apart(int? bits, string counts, string intervals) =>
        Assert.Equal(intervals, CreateHarness(bits).Receive(counts.Replace(' ', '\n') + "\n").End().Intervals);

    [Theory]
    [InlineData(600, 6.0, "0+100 700+2")]
    [InlineData(256, 2.56, "0+100 356+2")]
    [InlineData(156, 1.56, "0+100 256+2")]
    [InlineData(0, 3.0, "0+102")]
    [InlineData(156, 0.8, "0+100 reset 0+2")]
    public void The_clock_counts_the_wraps_of_a_silence(int missed, double silenceS, string intervals)
    {
        var heard = InRealTime(CreateHarness(8)).Wait(silenceS).Receive($"{(100 + missed) % 256}\n");

        Assert.Equal(intervals, heard.Receive($"{(101 + missed) % 256}\n").Intervals);
    }

    [Fact]
    public void A_board_that_runs_at_its_own_pace_is_taken_at_its_word() =>
        Assert.Equal("0+2 5+2", CreateHarness(8).Receive("0\n1\n").Wait(2.6).Receive("5\n6\n").Intervals);

    [Fact]
    public void With_no_counter_the_clock_measures_an_unplug() => Assert.Equal(
        "0+100 300+1", InRealTime(new DecoderHarness("format = 'text'")).End().Wait(2).Receive("7\n").Intervals);

    private static DecoderHarness CreateHarness(int? bits) =>
        new("format = 'text'\ncolumns = ['N']\ncounter = 'N'\n" + (bits is null ? "" : $"counter_bits = {bits}"));

    private static DecoderHarness InRealTime(DecoderHarness harness) =>
        Enumerable.Range(0, 100).Aggregate(harness, (heard, count) => heard.Receive($"{count}\n").Wait(0.01));
}
