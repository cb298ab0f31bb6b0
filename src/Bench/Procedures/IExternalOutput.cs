namespace PolActors.Bench.Procedures;

/// <summary>An output that is not the board's, so that the run cannot show when it changed.</summary>
internal interface IExternalOutput
{
    /// <summary>The value to leave it at after a step. Null leaves it as it is.</summary>
    double? Rest { get; }

    bool NeedsOperator { get; }

    /// <summary>Completes once the value has taken effect.</summary>
    /// <exception cref="IOException">It could not be set. The message says why.</exception>
    Task SetAsync(double value, CancellationToken cancellation);
}

/// <summary>Tells the operator what to do, and completes when it is done.</summary>
/// <exception cref="IOException">Nobody is there.</exception>
internal delegate Task AskOperator(string instruction, CancellationToken cancellation);
