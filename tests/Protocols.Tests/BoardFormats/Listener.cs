using System.Text;
using PolActors.Protocols.BoardFormats;
using PolActors.Protocols.Links;
using PolActors.Storage.Instruments;

namespace PolActors.Protocols.Tests.BoardFormats;

/// <summary>The decoder for a [link] at 100 Hz, with a clock that the test moves, and all that it has found.</summary>
internal sealed class Listener : TimeProvider
{
    private readonly List<DecodeResult> _receptions = [];
    private double _nowS;

    public Listener(string link) => Decoder = LinkCodecs.Decoder(
        InstrumentFile.Parse($"sample_rate_hz = 100\n[link]\n{link}", "test", InstrumentUse.Recording), "test", this);

    public IStreamDecoder Decoder { get; }

    public override long TimestampFrequency => 1_000_000;

    public IEnumerable<ReceivedBlock> Blocks => _receptions.SelectMany(decoded => decoded.Blocks);

    public long BytesDiscarded => _receptions.Sum(decoded => decoded.BytesDiscarded);

    public IEnumerable<string> Advice => _receptions.Select(decoded => decoded.Advice).OfType<string>();

    /// <summary>The unbroken stretches as first+count, with "reset" before a restart.</summary>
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

    public Listener Hear(string text) => Hear(Encoding.Latin1.GetBytes(text));

    public Listener Hear(byte[] bytes, int readBytes = int.MaxValue)
    {
        _receptions.AddRange(bytes.Chunk(readBytes).Select(read => Decoder.Decode(read)));
        return this;
    }

    public Listener Wait(double seconds)
    {
        _nowS += seconds;
        _receptions.Add(seconds >= 0.2 ? Decoder.Pause() : DecodeResult.Nothing);
        return this;
    }

    public Listener End()
    {
        _receptions.Add(Decoder.End());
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
