namespace PolActors.Support;

/// <summary>Where the checkout is, and the folder of real data that may lie beside it.</summary>
public static class Repository
{
    public static string Root { get; } = FindRoot();

    /// <summary>The independent simulator and its scorers.</summary>
    public static string Reference(params string[] parts) => Path.Combine([Root, "reference", .. parts]);

    public static string Shared(params string[] parts) =>
        Path.GetFullPath(Path.Combine([Root, "..", "shared", .. parts]));

    private static string FindRoot()
    {
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (!File.Exists(Path.Combine(folder.FullName, "PolActors.sln")))
        {
            folder = folder.Parent ?? throw new DirectoryNotFoundException("The tests run only inside the checkout.");
        }

        return folder.FullName;
    }
}
