using System.Text.Json;
using Google.Protobuf;
using PolActors.Actors.Cluster.Messages;
using PolActors.Actors.Cluster.Messages.V1;
using PolActors.Cli.Commands;
using PolActors.Cli.Solving;
using PolActors.Cli.Tests.Mapping;
using PolActors.Mapping.Streams;
using PolActors.Storage.Instruments;
using PolActors.Storage.Runs;

namespace PolActors.Cli.Tests.Solving;

/// <summary>Goes through every option of <c>map</c>, so a new one is tested without being named here.</summary>
public sealed class MapOptionsTests(SimulatedRun run) : IClassFixture<SimulatedRun>
{
    /// <summary>These change where the work is done or how the result is written, and none of its numbers.</summary>
    private static readonly string[] Incidental =
    [
        "--out", "--convention", "--coverage", "--resume", "--threads", "--memory-mb", "--listen", "--wait-for-nodes",
        "--local-nodes", "--certificate",
    ];

    /// <summary>For the options whose type does not suggest a value.</summary>
    private static readonly Dictionary<string, string> Values = new()
    {
        ["--nside"] = "32",
        ["--chunk-seconds"] = "100",
        ["--null-tests"] = "time",
        ["--null-channels"] = "B145W1",
    };

    public static TheoryData<string> Options =>
        [.. new MapCommand().Options.Select(option => option.Name).Except([.. Incidental, "--instrument"])];

    [Theory]
    [MemberData(nameof(Options))]
    public void An_option_changes_the_checkpoints_key_and_a_node_sees_the_same_run(string name)
    {
        using var streams = RunStreams.Open(run.Path);
        var plain = JobOf([]).Prepare(streams);

        var changed = Uses(name).Select(use => JobOf(use).Prepare(streams)).ToArray();

        Assert.Contains(changed, each => each.Key != plain.Key);
        Assert.All(changed, each =>
        {
            var onNode = JobCodec.Decode(Job.Parser.ParseFrom(each.Job.ToByteArray()), streams);
            Assert.Equal((each.Run.Options, each.Run.Nside), (onNode.Options, onNode.Nside));
            Assert.Equal(each.Run.Ranges, onNode.Ranges);
        });
    }

    [Fact]
    public void Another_instrument_changes_the_key_and_reaches_a_node()
    {
        using var folder = new TempFolder();
        using var streams = RunStreams.Open(run.Path);
        var turned = streams.Instrument with
        {
            Channels = [.. streams.Instrument.Channels.Select(channel => channel with { AngleDeg = 7 })],
        };
        File.WriteAllText(folder["turned.toml"], InstrumentFile.Format(turned));
        var job = JobOf(["--instrument", folder["turned.toml"]]);
        using var other = RunStreams.Open(run.Path, job.InstrumentPath, null);

        var (_, _, sent, key) = job.Prepare(other);

        Assert.NotEqual(JobOf([]).Prepare(streams).Key, key);
        Assert.All(JobCodec.InstrumentOf(sent).Channels, channel => Assert.Equal(7, channel.AngleDeg));
    }

    [Fact]
    public void Other_resources_and_outputs_resume_the_same_checkpoint()
    {
        using var streams = RunStreams.Open(run.Path);
        string[] others =
            ["--threads", "3", "--memory-mb", "900", "--local-nodes", "1", "--resume", "--convention", "iau"];

        Assert.Equal(JobOf([]).Prepare(streams).Key, JobOf(others).Prepare(streams).Key);
    }

    [Fact]
    public void Every_property_of_the_chunks_options_is_set_by_an_option_and_is_in_the_json()
    {
        using var streams = RunStreams.Open(run.Path);
        var sent = ((IEnumerable<string>)Options).SelectMany(Uses)
            .Select(use => JsonSerializer.Deserialize<ChunkOptions>(JobOf(use).Prepare(streams).Job.ChunkOptionsJson))
            .ToArray();

        Assert.All(
            typeof(ChunkOptions).GetProperties(),
            property =>
                Assert.Contains(sent, each => !Equals(property.GetValue(each), property.GetValue(new ChunkOptions()))));
    }

    /// <summary>Each choice of an option that has choices, and else one value of its type.</summary>
    private static IEnumerable<string[]> Uses(string name)
    {
        var option = new MapCommand().Options.Single(option => option.Name == name);
        return option.ValueType == typeof(bool) ? [[name]]
            : Values.TryGetValue(name, out var value) ? [[name, value]]
            : option.HelpName!.Contains('|') ? option.HelpName.Split('|').Select(choice => new[] { name, choice })
            : [[name, "3"]];
    }

    private MapJob JobOf(string[] options)
    {
        var command = new MapCommand();
        string[] nside = options.Contains("--nside") ? [] : ["--nside", "64"];
        var parsed = command.Parse([run.Path, "--out", "unused", .. nside, .. options]);
        Assert.Empty(parsed.Errors);
        return command.JobOf(parsed);
    }
}
