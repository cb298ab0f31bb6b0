using System.CommandLine;
using System.Reflection;
using System.Xml.Linq;
using Google.Protobuf.Reflection;
using Microsoft.AspNetCore.Routing;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.Extensions.Logging.Abstractions;
using PolActors.Actors;
using PolActors.Actors.Live;
using PolActors.Cli.Commands;
using PolActors.Emulator.BuiltIn;
using PolActors.Protocols.Hosting;
using PolActors.Protocols.Rpc.V1;
using PolActors.Studies;
using PolActors.Web;
using PolActors.Web.Runs;

namespace PolActors.Cli.Tests.Releases;

/// <summary>What users' programs are written against may grow, and never shrinks.</summary>
public sealed class SurfaceTests
{
    [Fact]
    public async Task No_command_flag_or_shipped_name_is_gone()
    {
        var help = (await Tool.RunAsync("--help")).AssertExit().Output;
        var commands = typeof(DemoCommand).Assembly.GetTypes()
            .Where(type => type.IsSubclassOf(typeof(Command)) && type.GetConstructor([]) is not null)
            .Select(type => (Command)Activator.CreateInstance(type)!)
            .Where(command => help.Contains($"\n  {command.Name} ", StringComparison.Ordinal));
        string[] lines =
        [
            .. commands.SelectMany(command => Describe(command, command.Name)),
            .. StudyCatalog.All.Select(study => $"study NAME {study.Name}"),
            .. ShippedFiles.Boards.Names.Select(name => $"emulate --instrument {name}"),
            .. ShippedFiles.Faults.Names.Select(name => $"emulate --faults {name}"),
            .. ShippedFiles.Plans.Names.Select(name => $"bench PLAN {name}"),
        ];

        FirstRelease.AssertLinesRemain("commands.txt", lines.Order(StringComparer.Ordinal));
    }

    [Fact]
    public async Task No_route_is_gone()
    {
        using var system = ActorSystems.Create(NullLoggerFactory.Instance);
        await using var live = new LiveRun(system, new(FirstRelease.PathOf("run"), IsRecorder: false));
        using var site = new LiveSite(ServedRun.Of(live));
        IEndpointRouteBuilder? routes = null;
        await using var server = await WebServer.StartAsync(
            new(ListenAddress.AnyLoopbackPort), HttpProtocols.Http1, app => site.Map(routes = app));

        FirstRelease.AssertLinesRemain(
            "routes.txt",
            from endpoint in routes!.DataSources.SelectMany(source => source.Endpoints).OfType<RouteEndpoint>()
            from method in endpoint.Metadata.GetRequiredMetadata<HttpMethodMetadata>().HttpMethods
            select $"{method} {endpoint.RoutePattern.RawText}");
    }

    [Fact]
    public void No_call_field_or_code_of_board_proto_is_gone_or_renumbered()
    {
        var file = BoardReflection.Descriptor;
        var calls = file.Services.SelectMany(service => service.Methods).Select(rpc =>
            $"{rpc.FullName}({rpc.InputType.Name}) {(rpc.IsServerStreaming ? "stream " : "")}{rpc.OutputType.Name}");
        var fields = file.MessageTypes.SelectMany(message => message.Fields.InDeclarationOrder()).Select(field =>
            $"{field.FullName} = {field.FieldNumber} {(field.IsRepeated ? "repeated " : "")}{TypeOf(field)}");
        var codes = file.EnumTypes.SelectMany(type => type.Values).Select(code => $"{code.FullName} = {code.Number}");

        FirstRelease.AssertLinesRemain("board-proto.txt", [.. calls, .. fields, .. codes]);
    }

    /// <summary>The fixture's own types are recorded in its PublicAPI.Shipped.txt, which its build checks.</summary>
    [Fact]
    public void Only_the_fixture_has_public_types() => Assert.Empty(
        ProjectsUnder(Path.Combine(Repository.Root, "src", "Cli", "Cli.csproj"))
            .Select(project => Assembly.Load($"PolActors.{Path.GetFileNameWithoutExtension(project)}"))
            .SelectMany(assembly => assembly.GetExportedTypes()));

    [Fact]
    public void The_fixture_asks_for_every_package_of_the_projects_that_it_carries()
    {
        var fixture = Path.Combine(Repository.Root, "hil", "Fixture", "Fixture.csproj");

        Assert.Equal(
            ProjectsUnder(fixture).Skip(1).SelectMany(RuntimePackagesOf).Distinct().Order(),
            RuntimePackagesOf(fixture).Order());
    }

    private static IEnumerable<string> Describe(Command command, string name) =>
    [
        name,
        .. command.Options.Where(option => !option.Hidden)
            .SelectMany(option => option.Aliases.Prepend(option.Name)).Select(flag => $"{name} {flag}"),
        .. command.Subcommands.SelectMany(inner => Describe(inner, $"{name} {inner.Name}")),
    ];

    private static string TypeOf(FieldDescriptor field) => field.FieldType switch
    {
        FieldType.Message => field.MessageType.Name,
        FieldType.Enum => field.EnumType.Name,
        var plain => plain.ToString(),
    };

    /// <summary>The project itself comes first.</summary>
    private static IEnumerable<string> ProjectsUnder(string project) => XDocument.Load(project)
        .Descendants("ProjectReference")
        .Select(reference => Path.GetFullPath(reference.Attribute("Include")!.Value, Path.GetDirectoryName(project)!))
        .SelectMany(ProjectsUnder).Prepend(project).Distinct();

    private static IEnumerable<string> RuntimePackagesOf(string project) => XDocument.Load(project).Descendants()
        .Where(item => item.Name.LocalName is "PackageReference" or "FrameworkReference")
        .Where(item => item.Attribute("PrivateAssets") is null)
        .Select(item => item.Attribute("Include")!.Value);
}
