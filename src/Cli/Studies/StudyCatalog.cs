namespace PolActors.Cli.Studies;

internal static class StudyCatalog
{
    public static IReadOnlyList<IStudy> All { get; } =
    [
    ];
}
