using PolActors.Mapping.Operators;
using PolActors.Mapping.Steps;
using PolActors.Mapping.Tests.Solving;

namespace PolActors.Mapping.Tests.Steps;

public sealed class ChunkTests
{
    [Fact]
    public void An_unknown_step_is_refused()
    {
        var run = new ToySurvey(4096, ToySurvey.Readout, new(1e-4, 0.2, 1.5)).InChunks();
        using var chunk = new Chunk(run, 0, new CacheBudget(0));

        Assert.Throws<NotSupportedException>(() => chunk.Perform(new UnknownStep(), new Workspace(run)));
    }

    private sealed record UnknownStep() : SolveStep(PixelSet.Empty);
}
