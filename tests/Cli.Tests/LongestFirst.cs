using PolActors.Cli.Tests.Clustering;
using PolActors.Cli.Tests.Mapping;
using PolActors.Cli.Tests.Studies;
using Xunit.Abstractions;

[assembly: TestCollectionOrderer("PolActors.Cli.Tests.LongestFirst", "PolActors.Cli.Tests")]

namespace PolActors.Cli.Tests;

/// <summary>
/// A class's tests run one after another, so a long class that starts last leaves the other cores idle.
/// </summary>
public sealed class LongestFirst : ITestCollectionOrderer
{
    private static readonly string[] Longest =
        [nameof(ScoreTests), nameof(StudyCommandTests), nameof(ContinuousSkyTests), nameof(ClusterTests)];

    public IEnumerable<ITestCollection> OrderTestCollections(IEnumerable<ITestCollection> testCollections) =>
        testCollections.OrderByDescending(tests => Longest.Contains(tests.DisplayName.Split('.')[^1]));
}
