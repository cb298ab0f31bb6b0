namespace PolActors.Cli.Terminal;

/// <summary>What the process tells a script.</summary>
internal static class ExitStatus
{
    public const int Done = 0;

    /// <summary>
    /// A limit failed, a fit is not to be trusted or a solve did not converge. The outputs are written.
    /// </summary>
    public const int NotTrusted = 1;

    public const int BadInput = 2;

    /// <summary>The board was lost for good.</summary>
    public const int Lost = 3;

    /// <summary>Stopped by Ctrl-C before it had a result: 128 + SIGINT, as shells have it.</summary>
    public const int Interrupted = 130;
}
