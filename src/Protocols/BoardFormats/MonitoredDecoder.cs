using PolActors.Protocols.Boards;
using PolActors.Protocols.Links;

namespace PolActors.Protocols.BoardFormats;

/// <summary>Wraps a decoder to send the start command, and to diagnose a link on which nothing parses.</summary>
internal sealed class MonitoredDecoder(IStreamDecoder decoder, LinkFormat format, TimeProvider clock) : IStreamDecoder
{
    private const int MaxCapturedBytes = 4 * LinkFormat.MaxFrameBytes;

    private static readonly TimeSpan DiagnosisDelay = TimeSpan.FromSeconds(2);

    /// <summary>
    /// A board that reboots when its port opens misses the start command, so it is sent again after this time. Both
    /// times are conventions, given in docs/boards.md.
    /// </summary>
    private static readonly TimeSpan BootTime = TimeSpan.FromSeconds(3);

    private readonly List<byte> _firstBytes = [];
    private long _firstByteAt;
    private long _startedAt;
    private int _startsSent;
    private bool _hasDecodedFrame;
    private bool _hasDiscarded;
    private bool _needsDiagnosis = true;

    public IStreamDecoder Inner => decoder;

    public DecodeResult Decode(ReadOnlySpan<byte> bytes)
    {
        if (_needsDiagnosis)
        {
            _firstByteAt = _firstBytes.Count == 0 ? clock.GetTimestamp() : _firstByteAt;
            _firstBytes.AddRange(bytes[..Math.Min(bytes.Length, MaxCapturedBytes - _firstBytes.Count)]);
        }

        return AddDiagnosis(decoder.Decode(bytes));
    }

    public DecodeResult Pause() => AddDiagnosis(decoder.Pause());

    public DecodeResult End()
    {
        var last = decoder.End();
        (_startsSent, _hasDecodedFrame) = (0, false);
        return last;
    }

    public byte[] TakeRequest()
    {
        var isDue = _startsSent == 0
            || (_startsSent == 1 && !_hasDecodedFrame && clock.GetElapsedTime(_startedAt) >= BootTime);
        if (format.StartCommand is [] || !isDue)
        {
            return decoder.TakeRequest();
        }

        (_startedAt, _startsSent) = (clock.GetTimestamp(), _startsSent + 1);
        return format.StartCommand;
    }

    public Task SetAsync(Stimulus stimulus, CancellationToken cancellation) => decoder.SetAsync(stimulus, cancellation);

    private DecodeResult AddDiagnosis(DecodeResult result)
    {
        _hasDecodedFrame |= result.Blocks.Count > 0;
        _needsDiagnosis &= !_hasDecodedFrame;

        // Our own protocol's packets may be valid, and only waiting for their description.
        _hasDiscarded |= result.BytesDiscarded > 0;
        if (!_needsDiagnosis || _firstBytes.Count == 0 || (format.Kind == LinkKind.Native && !_hasDiscarded)
            || clock.GetElapsedTime(_firstByteAt) < DiagnosisDelay)
        {
            return result;
        }

        _needsDiagnosis = false;
        return result with { Advice = LinkDiagnosis.Explain(format, [.. _firstBytes]) };
    }
}
