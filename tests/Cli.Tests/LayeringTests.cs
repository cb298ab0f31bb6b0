using System.Reflection;
using System.Reflection.Metadata;
using System.Reflection.PortableExecutable;
using System.Runtime.CompilerServices;
using System.Text.RegularExpressions;

namespace PolActors.Cli.Tests;

/// <summary>Holds the layout of docs/architecture.md: which project may use which, and no cycle of folders.</summary>
public sealed class LayeringTests
{
    /// <summary>In order: each uses only projects above it.</summary>
    private static readonly (string Project, string Uses)[] Layers =
    [
        ("Numerics", ""),
        ("Readout", "Numerics"),
        ("Mapping", "Numerics Readout"),
        ("Protocols", "Numerics Readout"),
        ("Storage", "Numerics Readout Mapping Protocols"),
        ("Reports", "Numerics Readout Mapping"),
        ("Bench", "Numerics Readout Protocols Storage Reports"),
        ("Emulator", "Numerics Readout Mapping Protocols Storage"),
        ("Testing", "Readout Mapping Protocols Emulator"),
        ("Actors", "Numerics Readout Mapping Protocols Storage Bench"),
        ("Web", "Numerics Readout Mapping Protocols Storage Reports Actors"),
        ("Studies", "Numerics Readout Mapping Protocols Storage Reports Emulator Actors"),
        ("Cli", "Numerics Readout Mapping Protocols Storage Reports Bench Emulator Actors Web Studies"),
    ];

    private static readonly string[] MappingLayers =
    [
        "Sky", "Pointing", "Harmonics", "Results", "Streams", "Operators", "Cleaning", "Steps", "Solving", "Checking",
        "Nulls",
    ];

    public static TheoryData<string> Projects => [.. Layers.Select(layer => layer.Project)];

    [Fact]
    public void Every_project_has_a_place() => Assert.Equal(
        Layers.Select(layer => FolderOf(layer.Project)).Order(),
        new[] { "src", "hil" }
            .SelectMany(top => Directory.GetDirectories(Path.Combine(Repository.Root, top)))
            .Where(folder => Directory.EnumerateFiles(folder, "*.csproj").Any())
            .Order());

    [Theory]
    [MemberData(nameof(Projects))]
    public void A_project_uses_only_what_it_may(string project)
    {
        var above = Layers.Select(layer => layer.Project).TakeWhile(name => name != project);

        Assert.Empty(MayUse(project).Except(above));
        Assert.Empty(Ours(Load(project).GetReferencedAssemblies().Select(used => used.Name!)).Except(MayUse(project)));
    }

    [Theory]
    [MemberData(nameof(Projects))]
    public void Internals_are_open_to_just_the_projects_that_may_use_them(string project)
    {
        var friends = Ours(Load(project).GetCustomAttributes<InternalsVisibleToAttribute>().Select(f => f.AssemblyName))
            .Where(
                name => !name.EndsWith(".Tests", StringComparison.Ordinal) && name is not ("Benchmarks" or "Support"));

        Assert.Equal(
            Layers.Select(layer => layer.Project).Where(user => MayUse(user).Contains(project)).Order(),
            friends.Order());
    }

    [Theory]
    [MemberData(nameof(Projects))]
    public void No_folders_form_a_cycle(string project)
    {
        var uses = FolderDependencies(project);

        bool IsInNoCycle(string folder) =>
            !uses[folder].Any(uses.ContainsKey) || !uses.Values.Any(used => used.Contains(folder));

        while (uses.Keys.FirstOrDefault(IsInNoCycle) is { } folder)
        {
            uses.Remove(folder);
        }

        var cycles = uses.Select(left => $"{left.Key} uses {string.Join(", ", left.Value.Where(uses.ContainsKey))}");
        Assert.True(uses.Count == 0, string.Join('\n', cycles));
    }

    [Fact]
    public void Mapping_is_in_layers()
    {
        static int LayerOf(string folder) => Array.IndexOf(MappingLayers, folder.Split('.')[^1]);
        var uses = FolderDependencies("Mapping");

        Assert.Equal(MappingLayers.Length, uses.Keys.Count(folder => LayerOf(folder) >= 0));
        Assert.Empty(
            from user in uses
            from used in user.Value
            where LayerOf(used) > LayerOf(user.Key)
            select $"{user.Key} uses {used}");
    }

    [Theory]
    [MemberData(nameof(Projects))]
    public void Only_the_actors_and_their_users_know_Akka(string project) => Assert.True(
        project == "Actors" || MayUse(project).Contains("Actors")
        || !Load(
            project).GetReferencedAssemblies().Any(used => used.Name!.StartsWith("Akka", StringComparison.Ordinal)));

    [Theory]
    [InlineData("Numerics", @"IO\.(?!Hashing)|Net\.|Console$")]
    [InlineData("Readout", @"IO\.(?!Hashing)|Net\.|Console$")]
    [InlineData("Mapping", @"IO\.(?!Hashing)|Net\.|Console$")]
    [InlineData("Storage", @"Net\.|IO\.Ports\.SerialPort$|Console$")]
    public void Arithmetic_does_no_input_or_output_and_storage_opens_no_link(string project, string forbidden)
    {
        using var file = new PEReader(File.OpenRead(Load(project).Location));
        var metadata = file.GetMetadataReader();
        var types = metadata.TypeReferences.Select(metadata.GetTypeReference)
            .Select(type => $"{metadata.GetString(type.Namespace)}.{metadata.GetString(type.Name)}");

        Assert.All(types, type => Assert.DoesNotMatch($@"^System\.({forbidden})", type));
    }

    /// <summary>
    /// By namespace, which the build ties to the folder. The build also refuses an unneeded using, so the usings are
    /// the dependencies, but for those on an enclosing namespace, which show as the names of its types.
    /// </summary>
    private static Dictionary<string, HashSet<string>> FolderDependencies(string project)
    {
        var typeNames = Load(project).GetTypes().Where(type => !type.IsNested)
            .ToLookup(type => type.Namespace, type => type.Name.Split('`')[0]);
        var uses = new Dictionary<string, HashSet<string>>();
        foreach (var path in Directory.GetFiles(FolderOf(project), "*.cs", SearchOption.AllDirectories))
        {
            var code = Regex.Replace(File.ReadAllText(path), @"//.*|"".*""", "");
            var own = Regex.Match(code, @"^namespace (.*);", RegexOptions.Multiline).Groups[1].Value;
            var words = Regex.Matches(code, @"(?<![.\w])\w+\b(?! { get| = )").Select(word => word.Value).ToHashSet();
            bool IsUsed(string other) => own.StartsWith($"{other}.", StringComparison.Ordinal)
                ? words.Overlaps(typeNames[other].Except(typeNames[own]))
                : Regex.IsMatch(code, $@"^using ({other}|static {other}\.\w+);", RegexOptions.Multiline);

            uses.TryAdd(own, []);
            uses[own].UnionWith(typeNames.Select(group => group.Key).OfType<string>().Except([own]).Where(IsUsed));
        }

        return uses;
    }

    private static string[] MayUse(string project) =>
        Layers.Single(layer => layer.Project == project).Uses.Split(' ', StringSplitOptions.RemoveEmptyEntries);

    private static IEnumerable<string> Ours(IEnumerable<string> assemblies) => assemblies
        .Where(name => name.StartsWith("PolActors.", StringComparison.Ordinal))
        .Select(name => name["PolActors.".Length..]);

    private static string FolderOf(string project) => project switch
    {
        "Testing" => Path.Combine(Repository.Root, "hil", "Fixture"),
        "Emulator" => Path.Combine(Repository.Root, "hil", project),
        _ => Path.Combine(Repository.Root, "src", project),
    };

    private static Assembly Load(string project) => Assembly.Load($"PolActors.{project}");
}
