using System.Threading.Channels;
using PolActors.Protocols.Boards;
using PolActors.Protocols.Links;

namespace PolActors.Actors.Tests.Acquisition;

/// <summary>A board whose every read a test decides. Each sample of its two channels is its number, or 7.</summary>
internal sealed class ScriptedSource : IBoardSource, IBoardConnection
{
    public static readonly BoardDescription Board = new(
        "1",
        100,
        [new("RAMP", SampleType.I32, ColumnRole.Channel), new("FLAT", SampleType.I32, ColumnRole.Channel)],
        "");

    private readonly Channel<Func<DecodeResult>> _reads = Channel.CreateUnbounded<Func<DecodeResult>>();

    public string Name => "port";

    public int Openings { get; private set; }

    /// <summary>Which attempts to open fail, counted from 1.</summary>
    public int[] FailedOpenings { get; init; } = [];

    public static SampleBlock Block(int firstSample, int count)
    {
        var block = new SampleBlock(Board.Columns, firstSample, count);
        block.Write(0, [.. Enumerable.Range(firstSample, count).Select(sample => (double)sample)]);
        block.Write(1, [.. Enumerable.Repeat(7.0, count)]);
        return block;
    }

    public ScriptedSource Sends(int firstSample, int count, BoardDescription? board = null) =>
        Then(() => new DecodeResult([new(board ?? Board, Block(firstSample, count), Restarted: false)], 8 * count, 0));

    public ScriptedSource Fails(Exception error) => Then(() => throw error);

    public ScriptedSource Then(Func<DecodeResult> read)
    {
        _reads.Writer.TryWrite(read);
        return this;
    }

    public IBoardConnection Connect() =>
        FailedOpenings.Contains(++Openings) ? throw new IOException("there is no such port.") : this;

    public async Task<DecodeResult> ReceiveAsync()
    {
        await Task.WhenAny(_reads.Reader.WaitToReadAsync().AsTask(), Task.Delay(20));
        return _reads.Reader.TryRead(out var read) ? read() : DecodeResult.Nothing;
    }

    public Task<DecodeResult> CloseAsync() => Task.FromResult(DecodeResult.Nothing);
}
