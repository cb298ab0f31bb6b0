using Microsoft.Extensions.Logging.Abstractions;
using PolActors.Actors;
using PolActors.Actors.Acquisition;
using PolActors.Cli.Emulation;
using PolActors.Protocols.Boards;
using PolActors.Storage.Dirfiles;

namespace PolActors.Cli.Tests.Emulation;

public sealed class LoopbackRecorderTests
{
    private const int Samples = 100_003;

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Every_sample_of_a_board_that_ends_is_recorded(bool overGrpc)
    {
        using var folder = new TempFolder();
        using var system = ActorSystems.Create(NullLoggerFactory.Instance);
        var settings = new AcquisitionSettings(folder["run"]);

        var result = await (overGrpc
            ? LoopbackRecorder.RecordOverGrpcAsync(system, new Ramp(), settings, new(), default)
            : LoopbackRecorder.RecordAsync(system, new Ramp(), settings, new(), default)).WaitAsync(
                ChildProcess.Timeout);

        Assert.Equal((Samples, 0, null), (result.Link!.FramesReceived, result.Link.BytesDiscarded, result.Loss));
        using var run = Dirfile.Open(folder["run"]);
        var values = new double[Samples];
        run.Read("RAMP", 0, values);
        Assert.Equal(Enumerable.Range(0, Samples).Select(sample => (double)sample), values);
    }

    private sealed class Ramp : IBoard
    {
        private int _sent;

        public BoardDescription Description { get; } =
            new("1", 100, [new("RAMP", SampleType.I32, ColumnRole.Channel)], "");

        public SampleBlock? NextBlock(int maxSamples)
        {
            var block = new SampleBlock(Description.Columns, _sent, Math.Min(maxSamples, Samples - _sent));
            block.Write(0, [.. Enumerable.Range(_sent, block.Count).Select(sample => (double)sample)]);
            _sent += block.Count;
            return block.Count > 0 ? block : null;
        }
    }
}
