using CsCheck;
using static System.FormattableString;

namespace PolActors.Protocols.Tests.BoardFormats;

/// <summary>Counters that step by more than one, and columns of the board's own time.</summary>
public sealed class BoardClockTests
{
    private const string Columns = "format = 'text'\ncolumns = ['T', 'K']\n";
    private const string Millis = Columns + "clock = 'T'\nclock_hz = 1000\n";

    [Theory]
    [InlineData("counter_step = 2\ncounter_bits = 8", "250 252 254 0 4 4 6", "0+4 5+2")]
    [InlineData("counter_step = 10\ncounter_bits = 8", "240 250 4 34 44", "0+3 5+2")]
    [InlineData("counter_bits = 32", "100 101 102 90103", "0+3")]
    [InlineData("counter_step = 5\ncounter_bits = 16", "3000 3005 0 5", "0+2 reset 0+2")]
    public void A_counter_may_add_any_step(string keys, string counts, string intervals) =>
        Assert.Equal(intervals, Receive(Columns + "counter = 'T'\n" + keys, counts).Intervals);

    [Theory]
    [InlineData("0 2 4 6 8 10 12 14", "Add counter_step = 2 ")]
    [InlineData("503 513 524 533 543 554 563 573", "clock = \"T\" and clock_hz = 1000.")]
    [InlineData("0 10004 20000 30008", "clock_hz = 1000000.")]
    [InlineData("9 8 7 6 5 4 3 2", "counts down")]
    [InlineData("7 7 7 7 7 7 7 7", "does not count frames")]
    public void A_counter_that_adds_something_else_is_diagnosed(string counts, string phrase) =>
        Assert.Contains(phrase, Assert.Single(Receive(Columns + "counter = 'T'", counts).Warnings));

    [Fact]
    public void A_counter_that_begins_with_a_loss_is_not_doubted() =>
        Assert.Empty(Receive(Columns + "counter = 'T'", "0 2 5 6 7 9 10 11").Warnings);

    [Theory]
    [InlineData(1, "counter = \"T\"")]
    [InlineData(10, "clock = \"T\" and clock_hz (about 1000)")]
    public void A_column_that_could_show_gaps_is_pointed_out(int step, string phrase) => Assert.Contains(
        phrase, Assert.Single(Receive(Columns, string.Join(' ', Enumerable.Range(0, 40).Select(k => k * step)))
            .Advice));

    [Theory]
    [InlineData("0 10 21 30 540 550 561", "0+4 54+3")]
    [InlineData("0 10 20 47 48 50 60", "0+7")]
    [InlineData("4294967276 4294967286 0 10 30", "0+4 5+1")]
    [InlineData("0 10000 20000 30000 40000 50000 60000 70000", "0+6")]
    [InlineData("25000 125010 125020", "0+2")]
    [InlineData("1200 1210 1220 9230", "0+3")]
    [InlineData("0 10 20 20 10 30", "0+4")]
    [InlineData("1200 1210 1920 1230 124 1250", "0+2 3+1 5+1")]
    [InlineData("9000 9010 9020 15 25", "0+3 reset 0+2")]
    [InlineData("1798160000000 1798160000010 1798160000040 1798160000050", "0+2 4+2")]
    [InlineData("0 20 40 60 80 100 120 140 160 180 220 240", "0+10 11+2")]
    [InlineData("0 5 10 15 20 25 30 35 45 50", "0+8 9+2")]
    public void A_clock_shows_gaps_but_not_jitter_repeats_or_a_misstated_rate(string times, string intervals) =>
        Assert.Equal(intervals, Receive(Millis, times).Intervals);

    [Theory]
    [InlineData(5, 200.0)]
    [InlineData(16, 62.5)]
    [InlineData(10, null)]
    public void A_clock_gives_the_rate_of_a_board_that_was_misstated(int step, double? rateHz) => Assert.Equal(
        rateHz,
        Receive(Millis, string.Join(' ', Enumerable.Range(0, 61).Select(k => (k * step) + (k % 2)))).ClockRateHz);

    [Fact]
    public void A_clock_may_be_in_seconds() =>
        Assert.Equal("0+3 5+2", Receive(Columns + "clock = 'T'\nclock_hz = 1", "0.98 0.99 1.00 1.03 1.04").Intervals);

    [Fact]
    public void A_clock_shows_a_pause_that_the_counter_does_not() => Assert.Equal(
        "0+2 3+1 54+2",
        new DecoderHarness(Millis + "counter = 'K'").Receive("0,0\n10,1\n30,3\n540,4\n550,5\n").End().Intervals);

    // The usual sketch: if (millis() - last >= 10) { last += 10; sample(); }
    [Fact]
    public void Samples_taken_in_a_burst_after_a_pause_are_lost_and_the_rest_keep_their_times()
    {
        var times = Enumerable.Range(0, 200).Select(k => k < 20 ? 10 * k : Math.Max(10 * k, 700 + k - 20));

        var heard = Receive(Millis, string.Join(' ', times));

        Assert.Equal("0+20 75+125", heard.Intervals);
        Assert.All(heard.Column(0), each => Assert.InRange(each.Value - (10 * each.Sample), 0, 9));
    }

    // An Arduino's millis() counts ticks of 1.024 ms, and skips a value to make up for that.
    [Theory]
    [InlineData(500)]
    [InlineData(1000)]
    [InlineData(4000)]
    public void A_coarse_clock_makes_no_false_gap(int rateHz)
    {
        var lines = Enumerable.Range(0, 3000).Select(k => $"{(int)(1.024 * (int)(k * 1000.0 / rateHz / 1.024))},0\n");

        Assert.Equal("0+3000", new DecoderHarness(Millis, rateHz).Receive(string.Concat(lines)).End().Intervals);
    }

    // Serial.print(millis() / 1000.0) gives two decimals.
    [Theory]
    [InlineData(1000, 2)]
    [InlineData(200, 2)]
    [InlineData(98, 2)]
    [InlineData(100, 1)]
    public void A_clock_with_few_decimals_makes_no_false_gap_and_still_shows_a_long_one(int rateHz, int decimals)
    {
        var lines = Enumerable.Range(0, 3000).Where(k => k is < 1000 or >= 1500)
            .Select(k => Invariant($"{Math.Round(12 + ((double)k / rateHz), decimals)},{k}\n"));

        var heard = new DecoderHarness(Columns + "clock = 'T'\nclock_hz = 1", rateHz)
            .Receive(string.Concat(lines)).End();

        Assert.Equal((2500, 2), (heard.Column(1).Count, heard.Intervals.Split().Length));
        var quantum = rateHz / Math.Pow(10, decimals);
        Assert.All(heard.Column(1), each => Assert.Equal(each.Value, each.Sample, tolerance: 1 + quantum));
    }

    [Fact]
    public void A_clock_that_ticks_exactly_once_a_sample_shows_a_single_loss() => Assert.Equal(
        "0+150 151+49",
        new DecoderHarness(Millis, 1000)
            .Receive(string.Concat(Enumerable.Range(0, 200).Except([150]).Select(k => $"{k},0\n"))).End().Intervals);

    [Fact]
    public void The_hosts_clock_counts_the_wraps_of_a_long_silence() => Assert.Equal(
        "0+2 10001+2",
        new DecoderHarness(Millis + "clock_bits = 16").Receive("0,0\n10,0\n").Wait(100).Receive("34474,0\n34484,0\n")
            .End().Intervals);

    [Fact]
    public void Every_sample_keeps_its_place_through_jitter_drift_wraps_and_holes() =>
        Gen.Select(Gen.Int, Gen.Double[0.98, 1.15], Gen.Int[1, 80]).Check((seed, stretch, readBytes) =>
        {
            var (random, sent) = (new Random(seed), new List<int>());
            for (var k = 0; k < 2000; k += k > 200 && random.Next(30) == 0 ? random.Next(2, 60) : 1)
            {
                sent.Add(k);
            }

            // The jitter is ±0.2 periods, and micros() wraps after a second.
            var lines = sent.Select(k =>
                $"{(uint)(long)(4_293_967_296 + (1e4 * stretch * k) + random.Next(-2000, 2000))},{k}\n");
            var heard = new DecoderHarness(Columns + "clock = 'T'\nclock_hz = 1e6")
                .Receive([.. string.Concat(lines).Select(character => (byte)character)], readBytes).End();

            Assert.Equal(sent.Select(k => ((long)k, (double)k)), heard.Column(1));
        }, count: 30);

    private static DecoderHarness Receive(string link, string times) =>
        new DecoderHarness(link).Receive(Invariant($"{times.Replace(" ", ",0\n")},0\n")).End();
}
