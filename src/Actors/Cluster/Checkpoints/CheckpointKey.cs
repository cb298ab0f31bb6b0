using System.IO.Hashing;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json;
using Google.Protobuf;
using PolActors.Actors.Cluster.Messages.V1;
using PolActors.Mapping.Nulls;
using PolActors.Mapping.Solving;
using PolActors.Storage;

namespace PolActors.Actors.Cluster.Checkpoints;

/// <summary>Hashes of all that a job's totals depend on. It heads a checkpoint.</summary>
internal sealed record CheckpointKey(ulong Build, ulong Data, ulong Instrument, ulong Options)
{
    /// <summary>"PACKPT01".</summary>
    private const ulong Magic = 0x3130_5450_4B43_4150;

    /// <summary>The options are hashed whole, so that none can be left out.</summary>
    public static CheckpointKey Of(Job job, SolveOptions options, NullPlan? nulls)
    {
        static ulong Hash(string text) => XxHash3.HashToUInt64(Encoding.UTF8.GetBytes(text));
        var settings = new Job(job) { RunPath = "", RunStamp = 0, InstrumentToml = "" };
        var tests = nulls is null ? "" : JsonSerializer.Serialize(nulls);
        return new CheckpointKey(
            Hash($"{BuildInfo.Version} {BuildInfo.Processor}"),
            job.RunStamp,
            Hash(job.InstrumentToml),
            Hash($"{settings.ToByteString().ToBase64()} {options} {tests}"));
    }

    /// <returns>Null if the file ends first, or a power cut left it as zeros.</returns>
    public static CheckpointKey? Read(Stream stream)
    {
        Span<ulong> words = stackalloc ulong[5];
        var bytes = MemoryMarshal.AsBytes(words);
        return stream.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false) < bytes.Length || words[0] == 0
            ? null
            : new CheckpointKey(words[0] == Magic ? words[1] : 0, words[2], words[3], words[4]);
    }

    public void Write(Stream stream) => stream.Write(MemoryMarshal.AsBytes([Magic, Build, Data, Instrument, Options]));

    public string DifferenceFrom(CheckpointKey other) =>
        Build != other.Build ? "another version of PolActors, or another kind of processor"
        : Data != other.Data ? "other data, or the run has changed since"
        : Instrument != other.Instrument ? "another instrument file"
        : "other options";
}
