using PolActors.Protocols.Boards;
using PolActors.Protocols.Links;

namespace PolActors.Protocols.BoardFormats;

/// <summary>Adds to a decoder what an operator would do: send the start command, and say why nothing parses.</summary>
internal sealed class MonitoredDecoder(IStreamDecoder decoder, LinkFormat format, TimeProvider clock) : IStreamDecoder
{
    private const int MaxEvidenceBytes = 4 * LinkFormat.MaxFrameBytes;

    private static readonly TimeSpan Timeout = TimeSpan.FromSeconds(2);

    /// <summary>A board that reboots when its port opens misses the first start command.</summary>
    private static readonly TimeSpan BootTime = TimeSpan.FromSeconds(3);

    private readonly List<byte> _evidence = [];
    private long _firstByteAt;
    private long _startedAt;
    private int _startsSent;
    private bool _hasAnswered;
    private bool _hasDiscarded;
    private bool _needsAdvice = true;

    /// <summary>The decoder that does the reading.</summary>
    public IStreamDecoder Inner => decoder;

    public DecodeResult Decode(ReadOnlySpan<byte> bytes)
    {
        if (_needsAdvice)
        {
            _firstByteAt = _evidence.Count == 0 ? clock.GetTimestamp() : _firstByteAt;
            _evidence.AddRange(bytes[..Math.Min(bytes.Length, MaxEvidenceBytes - _evidence.Count)]);
        }

        return Review(decoder.Decode(bytes));
    }

    public DecodeResult Pause() => Review(decoder.Pause());

    public DecodeResult End()
    {
        var last = decoder.End();
        (_startsSent, _hasAnswered) = (0, false);
        return last;
    }

    public byte[] TakeRequest()
    {
        var isDue = _startsSent == 0
            || (_startsSent == 1 && !_hasAnswered && clock.GetElapsedTime(_startedAt) >= BootTime);
        if (format.Start is [] || !isDue)
        {
            return decoder.TakeRequest();
        }

        (_startedAt, _startsSent) = (clock.GetTimestamp(), _startsSent + 1);
        return format.Start;
    }

    public Task SetAsync(Stimulus stimulus, CancellationToken cancellation) => decoder.SetAsync(stimulus, cancellation);

    private DecodeResult Review(DecodeResult decoded)
    {
        _hasAnswered |= decoded.Blocks.Count > 0;
        _needsAdvice &= !_hasAnswered;

        // Our own protocol's packets may be sound, and only waiting for their description.
        _hasDiscarded |= decoded.BytesDiscarded > 0;
        if (!_needsAdvice || _evidence.Count == 0 || (format.Kind == LinkKind.Native && !_hasDiscarded)
            || clock.GetElapsedTime(_firstByteAt) < Timeout)
        {
            return decoded;
        }

        _needsAdvice = false;
        return decoded with { Advice = LinkDiagnosis.Of(format, [.. _evidence]) };
    }
}
