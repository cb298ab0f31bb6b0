using PolActors.Storage.Output;

namespace PolActors.Storage.Tests.Output;

public class FolderPathsTests
{
    [FactNeeding(Needs.Linux)]
    public void A_folder_is_within_another_by_any_link_and_not_by_a_like_name()
    {
        using var temp = new TempFolder();
        Directory.CreateSymbolicLink(temp["here"], temp.Path);
        Directory.CreateSymbolicLink(temp["latest"], "run");
        string[] within = ["run/", "run/..maps", "here/here/run/a/b", "latest/maps"];

        Assert.Equal(
            within,
            within.Concat(["run2", ".", "here/maps"]).Where(path => FolderPaths.IsWithin(temp[path], temp["run"])));
    }
}
