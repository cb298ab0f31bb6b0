using PolActors.Protocols.Procedures;

namespace PolActors.Bench.Steps;

/// <summary>One kind of measurement, with the keys that a plan gave it. Both methods are pure.</summary>
internal interface IStep
{
    /// <summary>What to set and record. The bench puts the outputs back afterwards.</summary>
    IReadOnlyList<Take> Takes(Subject subject);

    /// <summary>The plan may have changed since the run, so what was set is read from the run's takes.</summary>
    Findings Analyze(StepRun run);

    /// <summary>The names that readings have, and so the cases that a limit makes.</summary>
    IEnumerable<string> Names(Subject subject) => subject.Channels.Select(channel => channel.Name);
}
