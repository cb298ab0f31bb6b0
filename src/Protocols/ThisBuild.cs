using System.Reflection;
using System.Runtime.InteropServices;
using PolActors.Readout.Vectors;

namespace PolActors.Protocols;

/// <summary>What two processes must share to give the same bits.</summary>
internal static class ThisBuild
{
    /// <summary>The release, and the commit that it was built from.</summary>
    public static string Version { get; } =
        typeof(ThisBuild).Assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()!.InformationalVersion;

    public static string Processor { get; } = $"{RuntimeInformation.ProcessArchitecture} with {Lanes.Native} lanes";
}
