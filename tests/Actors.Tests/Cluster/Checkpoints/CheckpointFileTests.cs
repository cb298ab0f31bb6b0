using PolActors.Actors.Cluster.Checkpoints;
using PolActors.Mapping.Operators;
using PolActors.Mapping.Steps;
using PolActors.Readout;

namespace PolActors.Actors.Tests.Cluster.Checkpoints;

public sealed class CheckpointFileTests : IDisposable
{
    private const int Steps = 3;
    private const int HeadBytes = 40;

    private static readonly CheckpointKey Key = new(1, 2, 3, 4);
    private static readonly ProductStep Step = new(new PixelSet(1, [9]), [], []);

    private readonly TempFolder _folder = new();
    private readonly byte[] _whole;

    public CheckpointFileTests()
    {
        Finish();
        _whole = File.ReadAllBytes(Saved);
    }

    private string Saved => _folder[CheckpointFile.NameInFolder];

    private int RecordBytes => (_whole.Length - HeadBytes) / Steps;

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void Torn_at_any_byte_it_keeps_every_whole_step_and_goes_on()
    {
        for (var length = 0; length <= _whole.Length; length++)
        {
            File.WriteAllBytes(Saved, _whole[..length]);

            Assert.Equal(Math.Max(0, length - HeadBytes) / RecordBytes, Finish());
            Assert.Equal(_whole, File.ReadAllBytes(Saved));
        }
    }

    [Fact]
    public void A_spoiled_byte_costs_its_step_and_those_after()
    {
        for (var place = HeadBytes; place < _whole.Length; place++)
        {
            File.WriteAllBytes(Saved, [.. _whole[..place], (byte)~_whole[place], .. _whole[(place + 1)..]]);

            Assert.Equal((place - HeadBytes) / RecordBytes, Finish());
            Assert.Equal(_whole, File.ReadAllBytes(Saved));
        }
    }

    [Theory]
    [InlineData(0, 2, 3, 4, "another version")]
    [InlineData(1, 0, 3, 4, "other data")]
    [InlineData(1, 2, 0, 4, "another instrument")]
    [InlineData(1, 2, 3, 0, "other options")]
    public void Another_job_is_refused_and_leaves_it_alone(
        ulong build, ulong data, ulong instrument, ulong options, string cause)
    {
        using var file = new CheckpointFile(Saved, new(build, data, instrument, options));

        var refusal = Assert.Throws<InputException>(() => file.OpenToResume());
        file.Abandon();

        Assert.Contains(cause, refusal.Message, StringComparison.Ordinal);
        Assert.Equal(_whole, File.ReadAllBytes(Saved));
    }

    /// <returns>How many steps were recalled. The rest are appended.</returns>
    private int Finish()
    {
        using var file = new CheckpointFile(Saved, Key);
        var (total, recalled) = (new StepTotal(), 0);
        for (file.OpenToResume(); file.TryRead(Step, total); recalled++)
        {
            Assert.Equal([recalled, 0.1, -1e-3], total.Layers[0].ToArray(), (a, b) => Math.Abs(a - b) < 1e-12);
        }

        for (var step = recalled; step < Steps; step++)
        {
            total.Begin(Step);
            total.Add(new ChunkAnswer(new ChunkReport(1), [], null));
            total.Layers[0].Add([0], [step, 0.1, -1e-3, 0]);
            file.Append(total);
        }

        return recalled;
    }
}
