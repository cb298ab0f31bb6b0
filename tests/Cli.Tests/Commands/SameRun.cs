using PolActors.Protocols.Boards;
using PolActors.Storage.Runs;

namespace PolActors.Cli.Tests.Commands;

internal static class SameRun
{
    /// <summary>A recording has every byte that <c>simulate</c> writes, and beside them only the idle rig.</summary>
    public static void AssertEqualExceptRigColumns(string simulated, string recorded)
    {
        var rig = RigOutputs.Columns.Select(column => column.Name).ToHashSet();
        var names = Names(simulated);
        Assert.Equal(names, Names(recorded).Except(rig));
        Assert.Equal(
            FormatOf(simulated),
            FormatOf(recorded).Where(line => !rig.Contains(line.Split(' ')[0].Trim('"'))));
        Assert.All(
            names.Except([LinkRecord.NameInRun, "format"]),
            name => Assert.Equal(File.ReadAllBytes($"{simulated}/{name}"), File.ReadAllBytes($"{recorded}/{name}")));
    }

    /// <summary>Each run has its own starting time.</summary>
    private static IEnumerable<string> FormatOf(string run) =>
        File.ReadLines($"{run}/format").Where(line => !line.Contains("UNIX_TIME LINCOM", StringComparison.Ordinal));

    private static string[] Names(string run) =>
        [.. new DirectoryInfo(run).GetFiles().Select(file => file.Name).Order(StringComparer.Ordinal)];
}
