using PolActors.Mapping.Streams;

namespace PolActors.Actors.Cluster.Checkpoints;

/// <summary>
/// Makes a job resumable. A solve is a function of its steps' totals, so the totals are all that is saved: to resume is
/// to run the same code again, and answer its steps from the file for as long as that lasts.
/// </summary>
/// <param name="warn">Told if the file cannot be written, after which the job goes on without it.</param>
internal sealed class CheckpointedRunner(IStepRunner inner, CheckpointFile file, Action<string> warn) : IStepRunner
{
    private readonly StepTotal _replayed = new() { IsRestored = true };
    private bool _isReplaying = true;
    private bool _isSaving = true;

    public ChunkedRun Run => inner.Run;

    public void MakeRoomFor(PixelCounts pixels) => inner.MakeRoomFor(pixels);

    public async ValueTask<StepTotal> PerformAsync(SolveStep step)
    {
        // The coverage step always runs, as the workers need its pointing and the coordinator its pixels.
        if (step is CoverageStep)
        {
            return await inner.PerformAsync(step);
        }

        if (_isReplaying = _isReplaying && file.TryRead(step, _replayed))
        {
            return _replayed;
        }

        var total = await inner.PerformAsync(step);
        Save(total);
        return total;
    }

    private void Save(StepTotal total)
    {
        try
        {
            if (_isSaving)
            {
                file.Append(total);
            }
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            _isSaving = false;
            file.Abandon();
            warn($"the checkpoint cannot be written ({error.Message}), so this solve cannot be resumed.");
        }
    }
}
