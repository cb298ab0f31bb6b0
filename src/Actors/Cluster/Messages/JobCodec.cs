using System.Text.Json;
using System.Text.Json.Serialization;
using PolActors.Actors.Cluster.Messages.V1;
using PolActors.Mapping.Streams;
using PolActors.Readout;
using PolActors.Readout.Instruments;
using PolActors.Storage.Instruments;
using PolActors.Storage.Runs;

namespace PolActors.Actors.Cluster.Messages;

/// <summary>A <see cref="ChunkedRun"/> on the wire, without its samples.</summary>
internal static class JobCodec
{
    public static Job Encode(ChunkedRun run, string runPath, ulong runStamp) => new()
    {
        RunPath = Path.GetFullPath(runPath),
        RunStamp = runStamp,
        InstrumentToml = InstrumentFile.Format(run.Instrument.WithoutEmulatorSettings()),
        SampleCount = run.Streams.SampleCount,
        Nside = run.Nside,
        ChunkEdges = { run.Ranges.Select(range => range.FirstSample), run.Streams.SampleCount },
        ChunkOptionsJson = JsonSerializer.Serialize(run.Options, OptionsJson.Default.ChunkOptions),
    };

    public static ChunkedRun Decode(Job job, ITimeStreams streams) => new(
        streams,
        job.Nside,
        [.. job.ChunkEdges.Zip(job.ChunkEdges.Skip(1), (first, end) => new ChunkRange(first, (int)(end - first)))],
        JsonSerializer.Deserialize(job.ChunkOptionsJson, OptionsJson.Default.ChunkOptions));

    public static Instrument InstrumentOf(Job job) =>
        InstrumentFile.Parse(job.InstrumentToml, "the coordinator's instrument", InstrumentUse.MappingIntensity)
            .Demodulated();

    /// <returns>Null unless this machine sees the very run that the coordinator does.</returns>
    public static RunStreams? OpenShared(Job job)
    {
        RunStreams? streams = null;
        try
        {
            streams = RunStreams.Open(job.RunPath, InstrumentOf(job));
            if (streams.Stamp == job.RunStamp && streams.SampleCount == job.SampleCount)
            {
                return streams;
            }
        }
        catch (Exception error) when (error is InputException or IOException or UnauthorizedAccessException)
        {
        }

        streams?.Dispose();
        return null;
    }
}

/// <summary>Generated at build time, since reflection would add megabytes to every solve.</summary>
[JsonSerializable(typeof(ChunkOptions))]
internal sealed partial class OptionsJson : JsonSerializerContext;
