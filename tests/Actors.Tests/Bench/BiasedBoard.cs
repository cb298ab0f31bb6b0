using PolActors.Protocols.Boards;
using PolActors.Protocols.Links;

namespace PolActors.Actors.Tests.Bench;

/// <summary>A board with one channel and a bias, which starts at 0.25.</summary>
internal sealed class BiasedBoard : IBoardSource, IBoardConnection, IStimulusTarget
{
    private const int BlockSamples = 10;

    private static readonly BoardDescription Description = new(
        "1", 100, [new("A", SampleType.I32, ColumnRole.Channel), new("BIAS", SampleType.F64, ColumnRole.Other)], "");

    private long _nextSample;

    public string Name => "port";

    public double Bias { get; private set; } = 0.25;

    /// <summary>False to stand for a stimulus that has arrived, while the frames that show it have not.</summary>
    public bool ShowsBias { get; init; } = true;

    /// <summary>Runs before each read, which it may fail. False gives no frames.</summary>
    public Func<bool> BeforeRead { get; set; } = () => true;

    public IBoardConnection Connect() => this;

    public async Task<DecodeResult> ReceiveAsync()
    {
        await Task.Delay(1);
        if (!BeforeRead())
        {
            return DecodeResult.Nothing;
        }

        var block = new SampleBlock(Description.Columns, _nextSample, BlockSamples);
        block.Write(1, [.. Enumerable.Repeat(ShowsBias ? Bias : 0.25, BlockSamples)]);
        _nextSample += BlockSamples;
        return new DecodeResult([new(Description, block, Restarted: false)], 12 * BlockSamples, 0);
    }

    public Task<DecodeResult> CloseAsync() => Task.FromResult(DecodeResult.Nothing);

    public Task SetAsync(Stimulus stimulus, CancellationToken cancellation)
    {
        Bias = stimulus.Value;
        return Task.CompletedTask;
    }
}
