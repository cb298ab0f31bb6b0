using PolActors.Storage.Output;

namespace PolActors.Storage.Tests.Output;

public sealed class DurabilityTests
{
    [Theory]
    [InlineData(true, 2)]
    [InlineData(true, 100)]
    [InlineData(false, 2)]
    public async Task Results_outlast_a_power_cut_as_soon_as_they_have_their_names(bool isReal, int count)
    {
        await using var volume = await Volume.CreateAsync(isReal);
        string[] names = [.. Enumerable.Range(0, count).Select(index => $"result{index}")];
        using (var output = new OutputFolder(Path.Combine(volume.Root, "new", "out"), disk: volume))
        {
            Array.ForEach(names, name => output.AddText(name, $"the text of {name}"));
            output.Commit();
        }

        FileReplacement.WriteText(Path.Combine(volume.Root, "notes.json"), "a note", volume);
        var after = await volume.CutPowerAsync();

        Assert.All(names, name =>
            Assert.Equal($"the text of {name}", File.ReadAllText(Path.Combine(after, "new", "out", name))));
        Assert.Equal("a note", await File.ReadAllTextAsync(Path.Combine(after, "notes.json")));
    }

    [Fact]
    public async Task A_result_is_synced_and_then_named_and_then_its_folder_is_synced()
    {
        await using var volume = new SimulatedVolume();
        var folder = Path.Combine(volume.Root, "out");
        List<(string Synced, bool IsNamed)> steps = [];
        volume.BeforeSync = path =>
            steps.Add((Directory.Exists(path) ? path : "draft", File.Exists(Path.Combine(folder, "map.fits"))));

        using var output = new OutputFolder(folder, disk: volume);
        output.AddText("map.fits", "pixels");
        output.Commit();

        Assert.Equal([(volume.Root, false), ("draft", false), (folder, true)], steps);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(100)]
    public async Task A_sync_that_fails_is_an_error(int count)
    {
        await using var volume = await Volume.CreateAsync(isReal: true);
        string[] files = [.. Enumerable.Range(0, count).Select(index => Path.Combine(volume.Root, $"{index}"))];
        Array.ForEach(files, file => File.WriteAllText(file, "data"));
        await volume.BreakAsync();

        var error = Assert.ThrowsAny<IOException>(() => volume.SyncFiles(files));

        Assert.Contains("Input/output error", error.Message, StringComparison.Ordinal);
    }
}
