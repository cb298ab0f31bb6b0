namespace PolActors.Support;

/// <summary>Builds firmware with Debian's tools.</summary>
public static class AvrTools
{
    public const string Gcc = "program:avr-gcc";
    public const string ArduinoBuilder = "program:arduino-builder";
    public const string ArduinoCore = $"file:{Platform}/platform.txt";
    public const string Simavr = "library:libsimavr.so.2";
    public const string Platform = $"{Hardware}/arduino/avr";

    private const string Hardware = "/usr/share/arduino/hardware";

    /// <summary>Returns the path of the ELF file. Any warning is an error.</summary>
    public static async Task<string> CompileAsync(string elf, string mcu, params string[] arguments)
    {
        string[] strict = [$"-mmcu={mcu}", "-Os", "-Wall", "-Wextra", "-Werror", "-o", elf];
        (await ChildProcess.RunAsync("avr-gcc", [.. strict, .. arguments])).AssertExit();
        return elf;
    }

    /// <summary>Builds for an Uno as the Arduino tools do, with our library. Returns the ELF file's path.</summary>
    /// <param name="folder">Builds in one folder share Arduino's compiled core.</param>
    public static async Task<string> BuildSketchAsync(string sketch, TempFolder folder)
    {
        var (build, libraries) = (folder[Path.GetFileNameWithoutExtension(sketch)], folder["libraries"]);
        Directory.CreateDirectory(build);
        if (!Directory.Exists(libraries))
        {
            Directory.CreateDirectory(libraries);
            Directory.CreateSymbolicLink(folder["libraries/PolActors"], Path.Combine(Repository.Root, "hil", "c"));
        }

        // Debian's core needs DECIMAL_DIG, which its compiler defines only for C.
        var result = await ChildProcess.RunAsync(
            "arduino-builder",
            [
                "-hardware", Hardware, "-hardware", "/usr/share/arduino-builder", "-tools", "/usr/bin",
                "-fqbn", "arduino:avr:uno", "-prefs", "compiler.cpp.extra_flags=-DDECIMAL_DIG=9", "-warnings", "all",
                "-libraries", libraries, "-build-cache", folder.Path, "-build-path", build, sketch,
            ]);
        Assert.DoesNotContain(
            $"{result.AssertExit().Output}\n{result.Error}".Split('\n'),
            line => line.Contains("warning", StringComparison.OrdinalIgnoreCase)
                && !line.StartsWith(Platform, StringComparison.Ordinal));
        return Path.Combine(build, $"{Path.GetFileName(sketch)}.elf");
    }
}
