using System.Runtime.CompilerServices;
using Microsoft.Win32.SafeHandles;
using PolActors.Protocols.Boards;
using PolActors.Protocols.Rpc;
using PolActors.Storage.Runs;

namespace PolActors.Actors.Acquisition;

/// <summary>
/// A run that is being recorded, read back from its files. So a reader can begin at any sample and lag by any amount,
/// and the recorder never knows of it.
/// </summary>
internal sealed class RunFeed(string runPath) : ISampleFeed, IDisposable
{
    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(50);

    private readonly TaskCompletionSource<BoardDescription> _board =
        new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly Lock _lock = new();

    /// <summary>The file of each column, and then the draft of the lost frames, which grows last.</summary>
    private SafeFileHandle[]? _files;
    private volatile bool _isOver;
    private int _readers;

    public Task<BoardDescription> Description => _board.Task;

    /// <summary>Says which board the run is of. Only the first call counts.</summary>
    public void Begin(BoardDescription board) => _board.TrySetResult(board);

    /// <summary>Says that the run is complete, and gives the readers this long to reach its end.</summary>
    public async Task EndAsync(TimeSpan timeout)
    {
        _isOver = true;
        for (var left = timeout; left > TimeSpan.Zero && Volatile.Read(ref _readers) > 0; left -= PollInterval)
        {
            await Task.Delay(PollInterval).ConfigureAwait(false);
        }
    }

    public async IAsyncEnumerable<SampleBlock> ReadAsync(
        long? firstSample, [EnumeratorCancellation] CancellationToken cancellation)
    {
        var board = await Description.WaitAsync(cancellation);
        var next = firstSample ?? SampleCount(board);
        var lost = new byte[BoardMessages.SamplesPerBlock(board)];
        Interlocked.Increment(ref _readers);
        try
        {
            for (var wasOver = false; !wasOver; await Task.Delay(PollInterval, cancellation))
            {
                wasOver = _isOver;
                while (Math.Min(SampleCount(board) - next, lost.Length) is > 0 and var count)
                {
                    var (length, isLost) = NextInterval(next, lost.AsSpan(0, (int)count));
                    if (!isLost)
                    {
                        yield return Read(board, next, length);
                    }

                    next += length;
                }
            }
        }
        finally
        {
            Interlocked.Decrement(ref _readers);
        }
    }

    public void Dispose() => Array.ForEach(_files ?? [], file => file.Dispose());

    private long SampleCount(BoardDescription board)
    {
        lock (_lock)
        {
            // The link record is the last of a run's files to appear.
            if (_files is null && File.Exists(Path.Combine(runPath, LinkRecord.NameInRun)))
            {
                var names = new RunLayout(board, runPath).Fields.RawNames;
                _files = [.. names.Take(board.Columns.Count).Select(Open), OpenLost(names[^1])];
            }

            return _files is null ? 0 : RandomAccess.GetLength(_files[^1]);
        }
    }

    private SafeFileHandle Open(string name) =>
        File.OpenHandle(Path.Combine(runPath, name), share: FileShare.ReadWrite | FileShare.Delete);

    private SafeFileHandle OpenLost(string name)
    {
        try
        {
            return Open(UnsyncedTail.LostName);
        }
        catch (FileNotFoundException)
        {
            // The run has been finished.
            return Open(name);
        }
    }

    /// <summary>How many samples from the first are all lost, or all received.</summary>
    private (int Length, bool IsLost) NextInterval(long firstSample, Span<byte> lost)
    {
        Fill(_files![^1], lost, firstSample);
        return (lost.IndexOfAnyExcept(lost[0]) is > 0 and var length ? length : lost.Length, lost[0] != 0);
    }

    private SampleBlock Read(BoardDescription board, long firstSample, int count)
    {
        var block = new SampleBlock(board.Columns, firstSample, count);
        foreach (var (index, column) in board.Columns.Index())
        {
            Fill(_files![index], block.Stored(index), firstSample * column.Type.StoredBytes());
        }

        return block;
    }

    private void Fill(SafeFileHandle file, Span<byte> bytes, long offset)
    {
        if (RandomAccess.Read(file, bytes, offset) < bytes.Length)
        {
            throw new EndOfStreamException($"A file of {runPath} has been cut short.");
        }
    }
}
