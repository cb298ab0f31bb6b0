using System.Text;
using PolActors.Protocols.Codecs;
using PolActors.Protocols.Links;
using PolActors.Storage.Instruments;

namespace PolActors.Protocols.Tests.BoardFormats;

/// <summary>The decoder for a [link] with a clock that the test advances, and all its results.</summary>
internal sealed class DecoderHarness : TimeProvider
{
    private readonly List<DecodeResult> _results = [];
    private double _nowS;

    public DecoderHarness(string link, double rateHz = 100) => Decoder = LinkCodecs.Decoder(
        InstrumentFile.Parse(
            FormattableString.Invariant($"sample_rate_hz = {rateHz}\n[link]\n{link}"), "test", InstrumentUse.Recording),
        "test",
        this);

    public IStreamDecoder Decoder { get; }

    public override long TimestampFrequency => 1_000_000;

    public IEnumerable<ReceivedBlock> Blocks => _results.SelectMany(result => result.Blocks);

    public long BytesDiscarded => _results.Sum(result => result.BytesDiscarded);

    public IEnumerable<string> Advice => _results.Select(result => result.Advice).OfType<string>();

    public IEnumerable<string> Warnings => _results.SelectMany(result => result.Warnings);

    public long UnreadSamples => _results[^1].UnreadSamples;

    public double? ClockRateHz => _results[^1].ClockRateHz;

    public string Names => string.Join(' ', Blocks.First().Board.Columns.Select(column => column.Name));

    /// <summary>The lines that were no samples, each after the number of the next sample, or "end".</summary>
    public IEnumerable<string> Lines => _results.SelectMany(result => result.Blocks
        .SelectMany(received => received.LinesBefore.Select(line => $"{received.Block.FirstSample} {line}"))
        .Concat(result.Lines.Select(line => $"end {line}")));

    /// <summary>The contiguous ranges as first+count, with "reset" before a restart.</summary>
    public string Intervals
    {
        get
        {
            var found = new List<(bool Restarted, long First, long Count)>();
            foreach (var (_, block, restarted) in Blocks)
            {
                if (!restarted && found is [.., var last] && last.First + last.Count == block.FirstSample)
                {
                    found[^1] = last with { Count = last.Count + block.Count };
                }
                else
                {
                    found.Add((restarted, block.FirstSample, block.Count));
                }
            }

            return string.Join(
                ' ', found.Select(each => $"{(each.Restarted ? "reset " : "")}{each.First}+{each.Count}"));
        }
    }

    public override long GetTimestamp() => (long)(_nowS * TimestampFrequency);

    public DecoderHarness Receive(string text) => Receive(Encoding.Latin1.GetBytes(text));

    public DecoderHarness Receive(byte[] bytes, int readBytes = int.MaxValue)
    {
        _results.AddRange(bytes.Chunk(readBytes).Select(read => Decoder.Decode(read)));
        return this;
    }

    public DecoderHarness ReceiveDatagram(byte[] datagram)
    {
        _results.Add(Decoder.Decode(new[] { datagram }));
        return this;
    }

    /// <summary>Receives each piece, and waits after it.</summary>
    public DecoderHarness Play(IEnumerable<string> pieces, double periodS = 0.01) =>
        pieces.Aggregate(this, (heard, piece) => heard.Receive(Encoding.UTF8.GetBytes(piece)).Wait(periodS));

    public DecoderHarness Wait(double seconds)
    {
        _nowS += seconds;
        _results.Add(seconds >= 0.2 ? Decoder.Pause() : DecodeResult.Nothing);
        return this;
    }

    public DecoderHarness End()
    {
        _results.Add(Decoder.End());
        return this;
    }

    public List<(long Sample, double Value)> Column(int column) =>
    [
        .. Blocks.SelectMany(received =>
        {
            var values = new double[received.Block.Count];
            received.Block.Read(column, values);
            return values.Select((value, at) => (received.Block.FirstSample + at, value));
        }),
    ];
}
