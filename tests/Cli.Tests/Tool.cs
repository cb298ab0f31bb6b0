namespace PolActors.Cli.Tests;

/// <summary>Runs <c>polactors</c> as a real process.</summary>
internal static class Tool
{
    public static string Assembly { get; } = Path.Combine(AppContext.BaseDirectory, "PolActors.Cli.dll");

    public static ChildProcess Start(params string[] arguments) =>
        ChildProcess.Start("dotnet", [Assembly, .. arguments]);

    public static Task<ProcessResult> RunAsync(params string[] arguments) =>
        ChildProcess.RunAsync("dotnet", [Assembly, .. arguments]);

    /// <summary>Asserts exit status 2 and one message, with no stack trace, that has all these phrases.</summary>
    public static void AssertRefused(this ProcessResult result, params string[] phrases)
    {
        result.AssertExit(2);
        Assert.DoesNotContain("   at ", result.Error, StringComparison.Ordinal);
        Assert.All(phrases, phrase => Assert.Contains(phrase, result.Error, StringComparison.Ordinal));
    }
}
