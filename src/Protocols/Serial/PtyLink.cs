namespace PolActors.Protocols.Serial;

/// <summary>
/// A symbolic link to a pseudo-terminal. One that a killed program leaves behind leads nowhere at first, and then to
/// whichever terminal is next given the same number.
/// </summary>
internal sealed record PtyLink(string Device, DateTime MadeUtc)
{
    private const string DeviceFolder = "/dev/pts/";

    /// <summary>Null if the path is no such link.</summary>
    public static PtyLink? At(string path) =>
        OperatingSystem.IsLinux() && Path.Exists(path) && new FileInfo(path) is { LinkTarget: { } device } link
            && device.StartsWith(DeviceFolder, StringComparison.Ordinal)
                ? new PtyLink(device, link.LastWriteTimeUtc)
                : null;

    /// <summary>Whether the terminal that the link led to at that time has gone.</summary>
    public bool HasLostTerminalOf(DateTime utc) => !File.Exists(Device) || File.GetCreationTimeUtc(Device) > utc;
}
