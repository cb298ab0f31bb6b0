using System.Reflection;
using System.Runtime.InteropServices;
using PolActors.Numerics.Simd;

namespace PolActors.Storage;

/// <summary>What two processes must share to give the same bits.</summary>
internal static class BuildInfo
{
    /// <summary>The release, and the commit that it was built from.</summary>
    public static string Version { get; } =
        typeof(BuildInfo).Assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()!.InformationalVersion;

    public static string Processor { get; } = $"{RuntimeInformation.ProcessArchitecture} with {Lanes.Native} lanes";
}
