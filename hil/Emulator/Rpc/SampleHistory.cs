using System.Runtime.CompilerServices;
using Grpc.Core;

namespace PolActors.Emulator.Rpc;

/// <summary>A board's latest blocks, and each reader's position in them. It is thread-safe.</summary>
internal sealed class SampleHistory(int capacityBlocks)
{
    private readonly Lock _lock = new();
    private readonly List<SampleBlock> _blocks = [];
    private readonly List<StrongBox<long>> _readers = [];
    private TaskCompletionSource _changed = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private bool _hasEnded;
    private long _furthestRead;

    private long EndSample => _blocks is [.., var last] ? last.EndSample : 0;

    public void Add(SampleBlock block) => Change(() =>
    {
        _blocks.Add(block);

        // In batches, because each removal moves the whole list.
        if (_blocks.Count > capacityBlocks + (capacityBlocks / 8))
        {
            _blocks.RemoveRange(0, _blocks.Count - capacityBlocks);
        }
    });

    public void End() => Change(() => _hasEnded = true);

    /// <summary>Fails the streams of the present readers, who may come back.</summary>
    public void DropReaders() => Change(_readers.Clear);

    /// <summary>Waits until there is a reader, and none lags by more than this many samples.</summary>
    public Task WaitForReadersAsync(long maxLag, CancellationToken cancellation) =>
        WaitAsync(() => _readers.Count > 0 && _readers.All(next => EndSample - next.Value <= maxLag), cancellation);

    /// <summary>Waits until a reader has had the last block, and all have left.</summary>
    public Task DrainAsync(CancellationToken cancellation) =>
        WaitAsync(() => _furthestRead == EndSample && _readers.Count == 0, cancellation);

    /// <param name="firstSample">Null for the next to be added.</param>
    public async IAsyncEnumerable<SampleBlock> ReadAsync(
        long? firstSample, [EnumeratorCancellation] CancellationToken cancellation)
    {
        var next = new StrongBox<long>();
        Change(() =>
        {
            next.Value = firstSample ?? EndSample;
            _readers.Add(next);
        });
        try
        {
            while (true)
            {
                await WaitAsync(() => CanRead(next), cancellation);
                if (BlockFrom(next.Value) is not { } block)
                {
                    break;
                }

                // A reader may hang up on getting its last block, before the write of that block has returned.
                Change(() => next.Value = block.EndSample);
                yield return block;
            }
        }
        finally
        {
            Change(() =>
            {
                _readers.Remove(next);
                _furthestRead = Math.Max(_furthestRead, Math.Min(next.Value, EndSample));
            });
        }
    }

    private bool CanRead(StrongBox<long> reader) => _readers.Contains(reader)
        ? _hasEnded || reader.Value < EndSample
        : throw new RpcException(new Status(StatusCode.Unavailable, "it was unplugged."));

    /// <summary>The oldest samples held from this one on, or null if there are none.</summary>
    private SampleBlock? BlockFrom(long sample)
    {
        lock (_lock)
        {
            // Readers are nearly always close to the end.
            var index = _blocks.FindLastIndex(held => held.EndSample <= sample) + 1;
            var block = _blocks.ElementAtOrDefault(index);
            return block is not null && sample > block.FirstSample
                ? block.Slice((int)(sample - block.FirstSample), (int)(block.EndSample - sample))
                : block;
        }
    }

    private void Change(Action change)
    {
        lock (_lock)
        {
            change();
            _changed.SetResult();
            _changed = new(TaskCreationOptions.RunContinuationsAsynchronously);
        }
    }

    private async Task WaitAsync(Func<bool> condition, CancellationToken cancellation)
    {
        while (true)
        {
            cancellation.ThrowIfCancellationRequested();
            Task changed;
            lock (_lock)
            {
                if (condition())
                {
                    return;
                }

                changed = _changed.Task;
            }

            await changed.WaitAsync(cancellation).ConfigureAwait(false);
        }
    }
}
