using PolActors.Protocols.BoardFormats;
using PolActors.Protocols.Boards;
using PolActors.Protocols.Links;

namespace PolActors.Protocols.Codecs;

/// <summary>Wraps a decoder to send the start command, and to diagnose the first bytes of a link.</summary>
/// <param name="packetPeriod">The stated time between packets, or zero.</param>
internal sealed class MonitoredDecoder(
    IStreamDecoder decoder, LinkFormat format, TimeSpan packetPeriod, TimeProvider clock) : IStreamDecoder
{
    private const int MaxCapturedBytes = 4 * LinkFormat.MaxFrameBytes;

    /// <summary>
    /// A board that reboots when its port opens misses the start command, so it is sent again after this time. This
    /// and the delay of the diagnosis are conventions, given in docs/boards.md.
    /// </summary>
    private static readonly TimeSpan BootTime = TimeSpan.FromSeconds(3);

    private readonly TimeSpan _diagnosisDelay = TimeSpan.FromSeconds(Math.Max(2, 3.5 * packetPeriod.TotalSeconds));
    private readonly List<byte> _firstBytes = [];
    private int? _datagramBytes;
    private long _firstByteAt;
    private long _startedAt;
    private int _startsSent;
    private bool _hasDecodedFrame;
    private bool _hasDiscarded;
    private bool _needsDiagnosis = true;

    public IStreamDecoder Inner => decoder;

    private bool IsLearning => decoder is FormatDecoder { IsLearning: true };

    public DecodeResult Decode(ReadOnlySpan<byte> bytes)
    {
        Capture(bytes);
        return AddDiagnosis(decoder.Decode(bytes));
    }

    public DecodeResult Decode(IReadOnlyList<byte[]> datagrams)
    {
        foreach (var datagram in _needsDiagnosis ? datagrams : [])
        {
            Capture(format.Kind == LinkKind.Text ? [.. datagram, (byte)'\n'] : datagram);
            _datagramBytes = datagram.Length;
        }

        return AddDiagnosis(decoder.Decode(datagrams));
    }

    public DecodeResult Pause() => AddDiagnosis(decoder.Pause());

    public DecodeResult End(bool isCut = false)
    {
        var last = decoder.End(isCut);
        (_startsSent, _hasDecodedFrame) = (0, false);
        return last;
    }

    public byte[] TakeRequest()
    {
        var isDue = _startsSent == 0
            || (_startsSent == 1 && !_hasDecodedFrame && !IsLearning && clock.GetElapsedTime(_startedAt) >= BootTime);
        if (format.StartCommand is [] || !isDue)
        {
            return decoder.TakeRequest();
        }

        (_startedAt, _startsSent) = (clock.GetTimestamp(), _startsSent + 1);
        return format.StartCommand;
    }

    public Task SetAsync(Stimulus stimulus, CancellationToken cancellation) => decoder.SetAsync(stimulus, cancellation);

    private void Capture(ReadOnlySpan<byte> bytes)
    {
        if (_needsDiagnosis)
        {
            _firstByteAt = _firstBytes.Count == 0 ? clock.GetTimestamp() : _firstByteAt;
            _firstBytes.AddRange(bytes[..Math.Min(bytes.Length, MaxCapturedBytes - _firstBytes.Count)]);
        }
    }

    private DecodeResult AddDiagnosis(DecodeResult result)
    {
        _hasDecodedFrame |= result.Blocks.Count > 0;
        if (_needsDiagnosis && _hasDecodedFrame)
        {
            _needsDiagnosis = false;
            return LinkDiagnosis.DoubtSync(format) is { } doubt ? result.WithWarning(doubt) : result;
        }

        // Our own protocol's packets may be valid, and only waiting for their description.
        _hasDiscarded |= result.BytesDiscarded > 0;
        if (!_needsDiagnosis || _firstBytes.Count == 0 || (format.Kind == LinkKind.Native && !_hasDiscarded)
            || IsLearning || clock.GetElapsedTime(_firstByteAt) < _diagnosisDelay)
        {
            return result;
        }

        _needsDiagnosis = false;
        return result with { Advice = LinkDiagnosis.Explain(format, [.. _firstBytes], _datagramBytes) };
    }
}
