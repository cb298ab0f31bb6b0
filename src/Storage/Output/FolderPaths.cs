namespace PolActors.Storage.Output;

/// <summary>Compares the paths of folders, which need not exist yet.</summary>
internal static class FolderPaths
{
    /// <summary>Whether a path is this folder or lies under it, by whatever symbolic links.</summary>
    public static bool IsWithin(string path, string folder)
    {
        var relative = Path.GetRelativePath(Resolved(folder), Resolved(path));
        return !Path.IsPathRooted(relative) && relative.Split(Path.DirectorySeparatorChar)[0] != "..";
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
