using System.Runtime.InteropServices;
using System.Text;
using Microsoft.Win32.SafeHandles;

namespace PolActors.Cli.Terminal;

/// <summary>Lines as someone types or pipes them, read in a way that cannot stop or harm the process.</summary>
internal static class StandardInput
{
    private const int GetDescriptorFlags = 1;

    private static readonly TimeSpan KeyPollInterval = TimeSpan.FromMilliseconds(50);

    /// <summary>If it was closed, descriptor 0 is now one of the runtime's own, and those close on exec.</summary>
    private static bool IsInherited => OperatingSystem.IsWindows() || Fcntl(0, GetDescriptorFlags) == 0;

    /// <summary>A background job that reads its terminal is stopped by SIGTTIN.</summary>
    private static bool IsInForeground => OperatingSystem.IsWindows() || ForegroundProcessGroup(0) == OwnProcessGroup();

    /// <summary>Blocks between lines. A file gives none: it may be the script that runs this command.</summary>
    /// <param name="maxLength">The rest of a longer line is dropped.</param>
    /// <param name="showDraft">
    /// Keys are not echoed, as a redrawn display would wipe them, but are shown by this.
    /// </param>
    /// <param name="endsLastLine">The end of a pipe counts as Enter.</param>
    public static IEnumerable<string> Lines(int maxLength, Action<string> showDraft, bool endsLastLine = true) =>
        !IsInherited ? []
        : Console.IsInputRedirected ? Split(endsLastLine ? Piped().Append('\n') : Piped(), maxLength, showDraft: null)
        : Split(Typed(), maxLength, showDraft);

    /// <summary>A line ends in LF, CR or CRLF. The last is one Enter, and must not answer two prompts.</summary>
    public static IEnumerable<string> Split(IEnumerable<char> characters, int maxLength, Action<string>? showDraft)
    {
        var (line, previous) = (new StringBuilder(), '\0');
        showDraft?.Invoke("");
        foreach (var character in characters)
        {
            if (character == '\r' || (character == '\n' && previous != '\r'))
            {
                yield return line.ToString();
                line.Clear();
            }
            else if (character is '\b' or '\u007F')
            {
                line.Length = Math.Max(0, line.Length - 1);
            }
            else if (line.Length < maxLength && (character == '\t' || !char.IsControl(character)))
            {
                line.Append(character);
            }

            previous = character;
            showDraft?.Invoke(line.ToString());
        }
    }

    private static IEnumerable<char> Piped()
    {
        var stream = OperatingSystem.IsWindows()
            ? Console.OpenStandardInput()
            : new FileStream(new SafeFileHandle(0, ownsHandle: false), FileAccess.Read, bufferSize: 0);
        using var reader = new StreamReader(stream);
        while (!stream.CanSeek && reader.Read() is >= 0 and var character)
        {
            yield return (char)character;
        }
    }

    private static IEnumerable<char> Typed()
    {
        while (true)
        {
            if (IsInForeground && Console.KeyAvailable)
            {
                yield return Console.ReadKey(intercept: true).KeyChar;
            }
            else
            {
                Thread.Sleep(KeyPollInterval);
            }
        }
    }

    [DllImport("libc", EntryPoint = "fcntl")]
    private static extern int Fcntl(int descriptor, int command);

    [DllImport("libc", EntryPoint = "tcgetpgrp")]
    private static extern int ForegroundProcessGroup(int descriptor);

    [DllImport("libc", EntryPoint = "getpgrp")]
    private static extern int OwnProcessGroup();
}
