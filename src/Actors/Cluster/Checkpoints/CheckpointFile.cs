using System.IO.Hashing;
using System.Runtime.InteropServices;
using Google.Protobuf;
using PolActors.Actors.Cluster.Messages;
using PolActors.Actors.Cluster.Messages.V1;
using PolActors.Readout;

namespace PolActors.Actors.Cluster.Checkpoints;

/// <summary>
/// The totals of a job's steps, in order. A record counts only once its hash is written, so whenever the process dies,
/// the file holds every step before the one that was being written.
/// </summary>
internal sealed class CheckpointFile(string path, CheckpointKey key) : IDisposable
{
    public const string NameInFolder = "checkpoint.bin";

    private readonly XxHash3 _hash = new();
    private FileStream? _stream;

    /// <returns>False if there is nothing to resume.</returns>
    /// <exception cref="InputException">It belongs to another job.</exception>
    public bool OpenToResume()
    {
        if (!File.Exists(path))
        {
            return false;
        }

        var stream = Open(FileMode.Open);
        if (CheckpointKey.Read(stream) is var found && found == key)
        {
            _stream = stream;
            return true;
        }

        stream.Dispose();
        return found is null
            ? false
            : throw InputException.In(path, $"this checkpoint was made with {key.DifferenceFrom(found)}. "
                + "Give the same command as before, or leave out --resume to start again.");
    }

    /// <summary>Reads the next record. At the first that is missing or torn, the file is cut back to append.</summary>
    public bool TryRead(SolveStep step, StepTotal total)
    {
        if (_stream is null)
        {
            return false;
        }

        var start = _stream.Position;
        total.Begin(step);
        if (ReadRecord(total))
        {
            return true;
        }

        _stream.SetLength(_stream.Position = start);
        return false;
    }

    public void Append(StepTotal total)
    {
        if (_stream is null)
        {
            key.Write(_stream = Open(FileMode.Create));
        }

        var reports = TotalCodec.EncodeReports(total).ToByteArray();
        _hash.Reset();
        Write<int>([reports.Length]);
        Write<byte>(reports);
        foreach (var layer in total.Layers)
        {
            Write<int>([layer.Place]);
            Write<long>(layer.High);
            Write<long>(layer.Low);
        }

        Write<ulong>([_hash.GetCurrentHashAsUInt64()]);
    }

    /// <summary>
    /// For a job that cannot be finished. A file that this job has not opened is another's, and stays.
    /// </summary>
    public void Abandon()
    {
        if (_stream is not null)
        {
            Delete();
        }
    }

    /// <summary>For when the job is over.</summary>
    public void Delete()
    {
        Dispose();
        File.Delete(path);
    }

    public void Dispose() => _stream?.Dispose();

    private FileStream Open(FileMode mode) => new(path, mode, FileAccess.ReadWrite, FileShare.None, bufferSize: 0);

    private bool ReadRecord(StepTotal total)
    {
        _hash.Reset();
        Span<int> number = [0];
        if (!Read(number) || number[0] < 0 || number[0] > _stream!.Length - _stream.Position)
        {
            return false;
        }

        var reports = new byte[number[0]];
        var isComplete = Read<byte>(reports);
        foreach (var layer in total.Layers)
        {
            isComplete = isComplete && Read(number) && Read(layer.High) && Read(layer.Low);
            layer.Place = number[0];
        }

        var expected = _hash.GetCurrentHashAsUInt64();
        Span<ulong> stored = [0];
        if (!isComplete || !Read(stored) || stored[0] != expected)
        {
            return false;
        }

        TotalCodec.Decode(Answer.Parser.ParseFrom(reports), total);
        return true;
    }

    private bool Read<T>(Span<T> values)
        where T : unmanaged
    {
        var bytes = MemoryMarshal.AsBytes(values);
        var count = _stream!.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false);
        _hash.Append(bytes);
        return count == bytes.Length;
    }

    private void Write<T>(ReadOnlySpan<T> values)
        where T : unmanaged
    {
        _hash.Append(MemoryMarshal.AsBytes(values));
        _stream!.Write(MemoryMarshal.AsBytes(values));
    }
}
