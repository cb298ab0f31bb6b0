using System.Text.Json;

namespace PolActors.Support;

/// <summary>
/// Asks the system's Python, where healpy, scipy and GetData give answers that owe nothing to our code.
/// </summary>
public static class Python
{
    public const string Path = "/usr/bin/python3";

    /// <summary>Runs the script, which must succeed, and returns what it printed.</summary>
    public static async Task<string> RunAsync(string script, params string[] arguments) =>
        (await ChildProcess.RunAsync(Path, ["-c", script, .. arguments])).AssertExit().Output;

    /// <summary>Runs a script that prints JSON.</summary>
    public static async Task<T> JsonAsync<T>(string script, params string[] arguments) =>
        JsonSerializer.Deserialize<T>(await RunAsync(script, arguments), JsonSerializerOptions.Web)!;
}
