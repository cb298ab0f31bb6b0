using System.Buffers;
using Google.Protobuf;
using PolActors.Actors.Cluster.Messages.V1;

namespace PolActors.Actors.Cluster.Messages;

/// <summary>
/// Delivers messages of any size, whole, once and in order, over envelopes that may be lost or repeated. It has no
/// clock and no socket. Akka's own reliable delivery is not used, because its messages name the types to deserialize.
/// </summary>
internal sealed class ReliableChannel(long session, Action<ClusterEnvelope> send)
{
    // Well within the transport's maximum-frame-size, which ClusterSystems sets.
    public const int FragmentBytes = 100_000;

    /// <summary>A convention: with 1.6 MB in flight at most, heartbeats never queue for long.</summary>
    private const int WindowFragments = 16;

    private readonly Queue<Fragment> _unsent = new();
    private readonly Queue<Fragment> _unacknowledged = new();
    private readonly ArrayBufferWriter<byte> _reassembly = new();
    private ulong _nextNumber;
    private ulong _nextExpected;
    private bool _hasAdvanced;

    public long BytesSent { get; private set; }

    public long BytesReceived { get; private set; }

    /// <summary>Whether the other side has all that was sent.</summary>
    public bool IsDrained => _unacknowledged.Count == 0;

    public void Send(ClusterMessage message)
    {
        var bytes = message.ToByteArray();
        for (var first = 0; first < bytes.Length; first += FragmentBytes)
        {
            var data = UnsafeByteOperations.UnsafeWrap(
                bytes.AsMemory(first, Math.Min(FragmentBytes, bytes.Length - first)));
            _unsent.Enqueue(
                new Fragment
                {
                    Number = _nextNumber++,
                    Data = data,
                    EndsMessage = first + data.Length == bytes.Length
                });
        }

        _hasAdvanced |= IsDrained;
        FillWindow();
    }

    /// <returns>The message that this envelope completes, if any.</returns>
    public ClusterMessage? Receive(ClusterEnvelope envelope)
    {
        while (_unacknowledged.TryPeek(out var oldest) && oldest.Number < envelope.NextExpected)
        {
            _unacknowledged.Dequeue();
            _hasAdvanced = true;
        }

        FillWindow();
        if (envelope.Fragment is not { } fragment)
        {
            return null;
        }

        var isNext = fragment.Number == _nextExpected;
        _nextExpected += isNext ? 1u : 0;
        Post(null);
        return isNext ? Append(fragment) : null;
    }

    /// <summary>Call periodically. Resends the window if nothing was acknowledged since the last call.</summary>
    public void ResendIfStalled()
    {
        foreach (var fragment in _hasAdvanced ? [] : _unacknowledged.ToArray())
        {
            Post(fragment);
        }

        _hasAdvanced = false;
    }

    private ClusterMessage? Append(Fragment fragment)
    {
        BytesReceived += fragment.Data.Length;
        _reassembly.Write(fragment.Data.Span);
        if (!fragment.EndsMessage)
        {
            return null;
        }

        var message = ClusterMessage.Parser.ParseFrom(_reassembly.WrittenSpan);
        _reassembly.ResetWrittenCount();
        return message;
    }

    private void FillWindow()
    {
        while (_unacknowledged.Count < WindowFragments && _unsent.TryDequeue(out var fragment))
        {
            _unacknowledged.Enqueue(fragment);
            Post(fragment);
        }
    }

    private void Post(Fragment? fragment)
    {
        BytesSent += fragment?.Data.Length ?? 0;
        send(new ClusterEnvelope { Session = session, NextExpected = _nextExpected, Fragment = fragment });
    }
}
