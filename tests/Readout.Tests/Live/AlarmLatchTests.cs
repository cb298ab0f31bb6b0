using PolActors.Readout.Instruments;
using PolActors.Readout.Live;

namespace PolActors.Readout.Tests.Live;

public sealed class AlarmLatchTests
{
    /// <summary>Each letter is ten seconds: in range, high, low or not read. So is each of the answer.</summary>
    [Theory]
    [InlineData(0, "..H..", "  + -")]
    [InlineData(20, ".HH.HHHH.H...", "      +     -")]
    [InlineData(20, "HLH", "  +")]
    [InlineData(20, "H?H??..", "  +    ")]
    [InlineData(0, ".??????..", "      + -")]
    [InlineData(0, ".??????H", "      ++")]
    public void An_alarm_begins_and_ends_only_when_the_value_has_stayed(double forS, string readings, string changes)
    {
        var latch = new AlarmLatch(new Alarm("T", null, Min: 0.2, Max: 0.31, forS), "K");
        static double Kelvin(char letter) => letter switch { '.' => 0.31, 'H' => 0.4, 'L' => 0.1, _ => double.NaN };

        var seen = readings.Select((letter, t) => latch.Add(10 * t, Kelvin(letter))?.IsRaised)
            .Select(isRaised => isRaised switch { true => '+', false => '-', null => ' ' });

        Assert.Equal(changes, string.Concat(seen));
        Assert.Equal(changes.TrimEnd().EndsWith('+'), latch.Raised is not null);
    }

    [Fact]
    public void A_channel_has_time_to_give_its_first_figure_and_a_standing_alarm_shows_the_latest()
    {
        var latch = new AlarmLatch(new Alarm("A", ChannelQuantity.NetKPerRthz, null, 3e-4, 0), "K/√Hz");

        Assert.Null(latch.Add(1000, double.NaN));
        Assert.Equal(
            "alarm: net_k_per_rthz of A is 0.00045 K/√Hz, above 0.0003 K/√Hz", latch.Add(1001, 4.5e-4)!.Sentence);
        Assert.Null(latch.Add(1002, 9e-4));
        Assert.Equal((1001, 9e-4), (latch.Raised!.Seconds, latch.Raised.Value));
    }
}
