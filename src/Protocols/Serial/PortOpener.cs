namespace PolActors.Protocols.Serial;

/// <summary>Opens one port again and again, but never a stranger's terminal that has taken its place.</summary>
internal sealed class PortOpener
{
    private (PtyLink? Link, DateTime Utc) _lastOpened;

    /// <inheritdoc cref="SerialPorts.Open"/>
    public SerialLine Open(string name, SerialSettings settings)
    {
        // Opening a reused terminal would steal its input, such as a user's typing or another board's frames.
        var link = PtyLink.At(name);
        if (link is not null && link == _lastOpened.Link && link.IsStaleSince(_lastOpened.Utc))
        {
            throw new IOException("the program that made this link has ended. Start it again.");
        }

        var port = SerialPorts.Open(name, settings);
        _lastOpened = (link, DateTime.UtcNow);
        return port;
    }
}

/// <summary>
/// A symbolic link to a pseudo-terminal. If its program is killed, the link dangles, and later points to whichever
/// terminal is next given the same number.
/// </summary>
internal sealed record PtyLink(string Device, DateTime CreatedUtc)
{
    private const string DeviceFolder = "/dev/pts/";

    /// <summary>Null if the path is no such link.</summary>
    public static PtyLink? At(string path) =>
        OperatingSystem.IsLinux() && Path.Exists(path) && new FileInfo(path) is { LinkTarget: { } device } link
            && device.StartsWith(DeviceFolder, StringComparison.Ordinal)
                ? new PtyLink(device, link.LastWriteTimeUtc)
                : null;

    /// <summary>Whether the link's terminal has been removed or replaced since that time.</summary>
    public bool IsStaleSince(DateTime utc) => !File.Exists(Device) || File.GetCreationTimeUtc(Device) > utc;
}
