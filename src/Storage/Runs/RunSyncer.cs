using System.Diagnostics;
using PolActors.Storage.Dirfiles;
using PolActors.Storage.Output;

namespace PolActors.Storage.Runs;

/// <summary>
/// Takes a run from the system's cache to the disk, on a thread of its own, so that a slow disk holds up no frame. What
/// readers count by comes last: first the fields are synced, then <see cref="RunLayout.LostField"/> grows and is
/// synced, and then <c>link.json</c> is replaced.
/// </summary>
internal sealed class RunSyncer
{
    /// <summary>
    /// A power cut loses this, a flush interval and the time of a sync. Each sync writes a block of every file again,
    /// so more frequent ones would wear out flash memory.
    /// </summary>
    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(1);

    private readonly DirfileWriter _dirfile;
    private readonly Disk _disk;
    private readonly Action<long> _onSynced;
    private readonly string _lostPath;
    private readonly TaskCompletionSource _stopping = new();
    private readonly Task _syncing;
    private readonly Lock _lock = new();
    private volatile LinkRecord _written;
    private volatile LinkRecord? _synced;
    private SyncException? _refusal;

    /// <param name="lostName">The field that the last of the writer's files is a draft of.</param>
    /// <param name="onSynced">Told the run's length after each sync, by one thread at a time.</param>
    public RunSyncer(DirfileWriter dirfile, string lostName, LinkRecord link, Disk disk, Action<long> onSynced)
    {
        (_dirfile, _lostPath, _written, _disk, _onSynced) = (dirfile, dirfile.PathOf(lostName), link, disk, onSynced);
        _syncing = Task.Factory.StartNew(
            KeepSyncing, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
    }

    /// <summary>The samples that would outlast a power cut.</summary>
    public long SyncedCount => _synced?.SampleCount ?? 0;

    private string DraftPath => _dirfile.Files[^1];

    /// <summary>Says how much the system has been given. It never waits.</summary>
    public void Advance(LinkRecord written) => _written = written;

    public void ThrowIfFailed()
    {
        if (_syncing.IsFaulted)
        {
            _syncing.GetAwaiter().GetResult();
        }
    }

    /// <summary>Waits until all that has been written is on the disk.</summary>
    public void Sync() => Commit(ExtendLostField);

    /// <summary>Syncs the rest, and removes the files that mark the run as unfinished.</summary>
    /// <param name="isDiskFull">Then the draft takes the field's place, which needs no room and frees some.</param>
    public void Finish(bool isDiskFull)
    {
        _stopping.TrySetResult();
        _syncing.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing).GetAwaiter().GetResult();
        Commit(!isDiskFull ? ExtendLostField : _ =>
        {
            _disk.SyncFiles(DraftPath);
            File.Move(DraftPath, _lostPath, overwrite: true);
            RemoveDrafts();
        });
        RemoveDrafts();
        _disk.SyncFolder(_dirfile.Folder);
    }

    private void KeepSyncing()
    {
        TimeSpan left;
        do
        {
            var start = Stopwatch.GetTimestamp();
            Sync();
            left = Interval - Stopwatch.GetElapsedTime(start);
        }
        while (!_stopping.Task.Wait(Math.Max(0, (int)left.TotalMilliseconds)));
    }

    private void Commit(Action<long> extendLostField)
    {
        lock (_lock)
        {
            var link = _refusal is null ? _written : throw _refusal;
            if (ReferenceEquals(link, _synced))
            {
                return;
            }

            try
            {
                if (_synced is null || link.SampleCount > SyncedCount)
                {
                    _dirfile.SyncAllButLast(_disk);
                    extendLostField(link.SampleCount);
                }

                FileReplacement.WriteText(_dirfile.PathOf(LinkRecord.NameInRun), link.ToJson(), _disk);
            }
            catch (SyncException refusal)
            {
                _refusal = refusal;
                throw;
            }

            _synced = link;
            _onSynced(link.SampleCount);
        }
    }

    private void ExtendLostField(long sampleCount)
    {
        using (var draft = new FileStream(DraftPath, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, 0))
        using (var field = new FileStream(_lostPath, FileMode.Open, FileAccess.Write, FileShare.ReadWrite, 0))
        {
            Span<byte> buffer = stackalloc byte[1 << 14];
            for (draft.Position = field.Position = SyncedCount; draft.Position < sampleCount;)
            {
                var bytes = buffer[..(int)Math.Min(buffer.Length, sampleCount - draft.Position)];
                draft.ReadExactly(bytes);
                field.Write(bytes);
            }
        }

        // Readers take the draft for the field, so it must be as sound.
        _disk.SyncFiles(DraftPath, _lostPath);
    }

    private void RemoveDrafts()
    {
        File.Delete(DraftPath);
        File.Delete(_dirfile.PathOf(UnsyncedTail.LogName));
    }
}
