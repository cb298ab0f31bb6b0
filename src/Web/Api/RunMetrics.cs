using Microsoft.AspNetCore.Http;
using PolActors.Readout.Instruments;
using PolActors.Readout.Live;
using PolActors.Web.Runs;
using Prometheus;

namespace PolActors.Web.Api;

/// <summary><c>/metrics</c>, in Prometheus's text format. A figure that is not known is left out.</summary>
internal static class RunMetrics
{
    /// <summary>Each answer has a registry of its own, so no series outlives its run or its reading.</summary>
    public static async Task<IResult> OfAsync(RunSnapshot run)
    {
        var registry = Metrics.NewCustomRegistry();
        var metrics = Metrics.WithCustomRegistry(registry);
        AddRun(metrics, run);
        AddChannels(metrics, run.Status.Channels);
        var fields = metrics.CreateGauge("polactors_field_value", "A field's latest reading.", "field", "unit");
        foreach (var field in run.Status.Fields.Where(field => field.Value is not null))
        {
            fields.WithLabels(field.Name, field.Unit).Set(field.Value!.Value);
        }

        var alarms = metrics.CreateGauge("polactors_alarm_raised", "1 for each raised alarm.", "subject", "quantity");
        foreach (var alarm in run.Status.Alarms.Select(raised => raised.Alarm))
        {
            alarms.WithLabels(alarm.Subject, alarm.Quantity?.Key() ?? "").Set(1);
        }

        using var text = new MemoryStream();
        await registry.CollectAndExportAsTextAsync(text);
        return Results.Bytes(text.ToArray(), "text/plain; version=0.0.4; charset=utf-8");
    }

    private static void AddRun(MetricFactory metrics, RunSnapshot run)
    {
        void Count(string name, string help, long? count)
        {
            // A recorder that is waiting has had no frame, whereas a run with no record of its link does not say.
            if ((run.State == RunState.Waiting ? 0 : count) is { } known)
            {
                metrics.CreateCounter($"polactors_{name}_total", help).IncTo(known);
            }
        }

        void Gauge(string name, string help, double? value)
        {
            if (value is { } known)
            {
                metrics.CreateGauge($"polactors_{name}", help).Set(known);
            }
        }

        Count("frames_received", "Frames that came from the board.", run.Link?.FramesReceived);
        Count("frames_lost", "Frames that the link lost.", run.Link?.FramesLost);
        Count("bytes_discarded", "Bytes that were part of no frame.", run.Link?.BytesDiscarded);
        Count("reconnects", "Reopenings of the link after which frames came.", run.Link?.Reconnects);
        Count("board_resets", "Restarts of the board.", run.Link?.Resets.Count);
        Gauge("verdict", "0 is good, 1 is caution and 2 is bad.", (int)RunVerdict.Of(run).Level);
        Gauge("recording", "1 while the run grows.", run.State == RunState.Growing ? 1 : 0);
        Gauge("quiet_seconds", "The time since the run last grew.", run.Quiet?.TotalSeconds);
        Gauge("run_seconds", "The run's length.", run.Seconds);
        Gauge("analysed_seconds", "How much of the run the channels have taken in.", run.AnalysedSeconds);
        Gauge("alarms", "How many alarms are raised.", run.Status.Alarms.Count);
        metrics.CreateGauge("polactors_run_info", "The run that is served.", "name", "id")
            .WithLabels(run.Name, run.Id).Set(1);
    }

    private static void AddChannels(MetricFactory metrics, IReadOnlyList<ChannelHealth> channels)
    {
        var counts = metrics.CreateGauge("polactors_channels", "How many channels are in each state.", "state");
        foreach (var state in Enum.GetValues<ChannelState>())
        {
            counts.WithLabels(state.ToString().ToLowerInvariant()).Set(channels.Count(each => each.State == state));
        }

        var good = metrics.CreateGauge("polactors_channel_good", "1 if the channel's state is good.", "channel");
        var glitches = metrics.CreateCounter("polactors_channel_glitches_total", "Glitches in the run.", "channel");
        foreach (var channel in channels)
        {
            good.WithLabels(channel.Name).Set(channel.State == ChannelState.Good ? 1 : 0);
            glitches.WithLabels(channel.Name).IncTo(channel.Glitches);
        }

        foreach (var quantity in Enum.GetValues<ChannelQuantity>().Except([ChannelQuantity.Glitches]))
        {
            var help = $"A channel's {quantity.Key()}, as in /api/channels.";
            var gauge = metrics.CreateGauge($"polactors_channel_{quantity.Key()}", help, "channel");
            foreach (var channel in channels.Where(channel => channel[quantity] is not null))
            {
                gauge.WithLabels(channel.Name).Set(channel[quantity]!.Value);
            }
        }
    }
}
