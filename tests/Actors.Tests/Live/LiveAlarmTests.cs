using Akka.Actor;
using Microsoft.Extensions.Logging.Abstractions;
using PolActors.Actors.Live;
using PolActors.Numerics;
using PolActors.Protocols.Boards;
using PolActors.Storage.Runs;

namespace PolActors.Actors.Tests.Live;

/// <summary>Alarms and readings when a finished run is read far faster than it was recorded.</summary>
public sealed class LiveAlarmTests : IDisposable
{
    private readonly TempFolder _folder = new();
    private readonly ActorSystem _system = ActorSystems.Create(NullLoggerFactory.Instance);
    private readonly SeededRandom _random = new(1);

    [Fact]
    public async Task A_channel_s_alarm_keeps_its_time_and_two_short_bursts_are_no_long_one()
    {
        var status = await ViewAsync(
            rateHz: 60,
            "[[alarm]]\nchannel = '*'\nquantity = 'rms_v'\nmax = 2\nfor_s = 60",
            s => Noise(s > 800 ? 3 : 1),
            s => Noise(s is (> 262 and < 273) or (> 535 and < 546) ? 10 : 1));

        // The rms is of the last 17 s, and is renewed every 4 s.
        var change = Assert.Single(status.AlarmEvents);
        Assert.Equal("A", change.Alarm.Subject);
        Assert.InRange(change.Seconds, 860, 880);
    }

    [Fact]
    public async Task A_white_level_that_is_measured_afresh_is_no_alarm_and_one_that_never_comes_is_a_warning()
    {
        var walk = 0.0;

        var status = await ViewAsync(
            rateHz: 20,
            "[[alarm]]\nchannel = '*'\nquantity = 'white_per_rthz'\nmax = 1",
            s => Noise(s > 400 ? 0.5 : 1),
            _ => walk += Noise(10));

        Assert.Empty(status.AlarmEvents);
        Assert.Contains("of B has had nothing", Assert.Single(status.Problems), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(950, 950.0)]
    [InlineData(930, null)]
    public async Task A_field_keeps_its_last_number_for_a_minute(int lastS, double? expected)
    {
        var status = await ViewAsync(
            rateHz: 100, "[[field]]\nname = 'B'", _ => Noise(1), s => s <= lastS && s % 10 == 0 ? s : double.NaN);

        Assert.Equal(expected, Assert.Single(status.Fields).Value);
    }

    public void Dispose()
    {
        _system.Dispose();
        _folder.Dispose();
    }

    private double Noise(double rms) => rms * _random.NextGaussian();

    /// <summary>A run of 1,000 s, whose columns A and B are functions of the time.</summary>
    private async Task<LiveStatus> ViewAsync(int rateHz, string toml, Func<double, double> a, Func<double, double> b)
    {
        var roleOfB = toml.StartsWith("[[field]]", StringComparison.Ordinal) ? ColumnRole.Other : ColumnRole.Channel;
        BoardColumn[] columns = [new("A", SampleType.F64, ColumnRole.Channel), new("B", SampleType.F64, roleOfB)];
        var block = new SampleBlock(columns, 0, 1000 * rateHz);
        double[] seconds = [.. Enumerable.Range(0, 1000 * rateHz).Select(t => (double)t / rateHz)];
        block.Write(0, [.. seconds.Select(a)]);
        block.Write(1, [.. seconds.Select(b)]);
        var instrument = $"sample_rate_hz = {rateHz}\n[[channel]]\nname = 'A'\n{toml}";
        using (var writer = new RunWriter(_folder["run"], new("1", rateHz, columns, instrument), "port"))
        {
            writer.Append(block);
        }

        await using var view = new LiveRun(_system, new(_folder["run"], IsRecorder: false));
        return await view.FinishAsync();
    }
}
