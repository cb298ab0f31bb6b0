using System.Reflection;
using System.Reflection.Metadata;
using System.Reflection.PortableExecutable;
using System.Xml.Linq;

namespace PolActors.Cli.Tests;

/// <summary>Holds the rule of which project may use which.</summary>
public sealed class LayeringTests
{
    private static readonly Dictionary<string, string[]> MayUse = new()
    {
        ["Readout"] = [],
        ["Mapping"] = ["Readout"],
        ["Protocols"] = ["Readout", "Mapping"],
        ["Actors"] = ["Readout", "Mapping", "Protocols"],
        ["Reports"] = ["Readout", "Mapping"],
        ["Bench"] = ["Readout", "Mapping", "Protocols", "Reports"],
        ["Emulator"] = ["Readout", "Mapping", "Protocols", "Actors"],
        ["Fixture"] = ["Emulator"],
        ["Cli"] = ["Readout", "Mapping", "Protocols", "Actors", "Reports", "Bench", "Emulator"],
    };

    [Fact]
    public void Each_project_has_a_rule_and_keeps_it()
    {
        var projects = new[] { "src", "hil" }
            .SelectMany(top =>
                Directory.GetFiles(Path.Combine(Repository.Root, top), "*.csproj", SearchOption.AllDirectories))
            .ToDictionary(path => Path.GetFileNameWithoutExtension(path), ReferencesOf);

        Assert.Equal(MayUse.Keys.Order(), projects.Keys.Order());
        Assert.Empty(projects.SelectMany(project =>
            project.Value.Except(MayUse[project.Key]).Select(used => $"{project.Key} uses {used}")));
    }

    [Theory]
    [InlineData("Readout")]
    [InlineData("Mapping")]
    [InlineData("Protocols")]
    [InlineData("Reports")]
    [InlineData("Bench")]
    public void Plain_code_knows_no_actors(string project) => Assert.DoesNotContain(
        Load(project).GetReferencedAssemblies(), used => used.Name!.StartsWith("Akka", StringComparison.Ordinal));

    [Theory]
    [InlineData("Readout")]
    [InlineData("Mapping")]
    public void Arithmetic_does_no_input_or_output(string project)
    {
        using var file = new PEReader(File.OpenRead(Load(project).Location));
        var metadata = file.GetMetadataReader();
        var types = metadata.TypeReferences.Select(metadata.GetTypeReference)
            .Select(type => $"{metadata.GetString(type.Namespace)}.{metadata.GetString(type.Name)}");

        Assert.All(types, type => Assert.DoesNotMatch(@"^System\.(IO\.(?!Hashing)|Net\.|Console$)", type));
    }

    private static Assembly Load(string project) => Assembly.Load($"PolActors.{project}");

    private static IEnumerable<string> ReferencesOf(string project) => XDocument.Load(project)
        .Descendants("ProjectReference")
        .Select(reference => Path.GetFileNameWithoutExtension(reference.Attribute("Include")!.Value));
}
