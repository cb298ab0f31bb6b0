namespace PolActors.Storage.Output;

/// <summary>Works with the paths of folders, which need not exist yet.</summary>
internal static class FolderPaths
{
    /// <summary>Whether a path is this folder or lies under it, by whatever symbolic links.</summary>
    public static bool IsWithin(string path, string folder)
    {
        var relative = Path.GetRelativePath(Resolved(folder), Resolved(path));
        return !Path.IsPathRooted(relative) && relative.Split(Path.DirectorySeparatorChar)[0] != "..";
    }

    public static string ParentOf(string path) =>
        Path.GetDirectoryName(Path.TrimEndingDirectorySeparator(Path.GetFullPath(path))) ?? path;

    /// <summary>The folders that gain a name when this one is created, and so must then be synced.</summary>
    public static IReadOnlyList<string> ChangedByCreating(string folder) =>
        Path.Exists(folder) || ParentOf(folder) == folder
            ? []
            : [ParentOf(folder), .. ChangedByCreating(ParentOf(folder))];

    /// <summary>Creates a folder, and any above it, so that they outlast a power cut.</summary>
    public static void Create(string folder, Disk? disk = null)
    {
        var changed = ChangedByCreating(folder);
        Directory.CreateDirectory(folder);
        foreach (var parent in changed)
        {
            (disk ?? Disk.Real).SyncFolder(parent);
        }
    }

    private static string Resolved(string path)
    {
        var folder = new DirectoryInfo(Path.TrimEndingDirectorySeparator(Path.GetFullPath(path)));
        if (folder.Parent is not { } parent)
        {
            return folder.FullName;
        }

        var last = new DirectoryInfo(Path.Combine(Resolved(parent.FullName), folder.Name));
        return last.LinkTarget is null
            ? last.FullName
            : Resolved(last.ResolveLinkTarget(returnFinalTarget: true)!.FullName);
    }
}
