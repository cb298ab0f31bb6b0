using PolActors.Mapping.Solving;

namespace PolActors.Actors.Solving;

/// <summary>Says which question an answer belongs to, so that a late or repeated one counts for nothing.</summary>
/// <param name="Iteration">How many were done when the order was given, over all passes.</param>
/// <param name="Assignment">Rises with every order of a solve.</param>
internal readonly record struct Stamp(int Pass, int Iteration, long Assignment);

/// <summary>Have these chunks do this step, and send back their total.</summary>
internal sealed record WorkOrder(Stamp Stamp, SolveStep Step, IReadOnlyList<int> Chunks);

/// <param name="Total">Valid until the worker gets its next order.</param>
internal sealed record WorkDone(Stamp Stamp, StepTotal Total);

/// <summary>The order cannot be carried out, here or anywhere.</summary>
internal sealed record WorkFailed(Exception Cause);
