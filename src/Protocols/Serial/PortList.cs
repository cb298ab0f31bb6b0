using System.IO.Ports;

namespace PolActors.Protocols.Serial;

/// <param name="Description">The maker and product of a USB device, where the system tells them.</param>
/// <param name="StableName">A name that stays the same when the board is plugged in again.</param>
internal sealed record ListedPort(string Name, string? Description, string? StableName);

/// <summary>The machine's serial ports. None is opened, since that restarts some boards.</summary>
internal static class PortList
{
    public static IEnumerable<ListedPort> Find() => SerialPort.GetPortNames().Distinct().Order(StringComparer.Ordinal)
        .Select(name => Describe(name, "/sys/class/tty", "/dev/serial/by-id"));

    /// <param name="classFolder">Where Linux has a folder for each terminal.</param>
    /// <param name="stableFolder">Where it has links named after the devices.</param>
    public static ListedPort Describe(string name, string classFolder, string stableFolder) => new(
        name,
        UsbProduct(new DirectoryInfo(Path.Combine(classFolder, Path.GetFileName(name)))),
        Directory.Exists(stableFolder)
            ? Directory.GetFiles(stableFolder)
                .FirstOrDefault(link => File.ResolveLinkTarget(link, true)?.FullName == name)
            : null);

    private static string? UsbProduct(DirectoryInfo terminal)
    {
        var folder = terminal.Exists ? terminal.ResolveLinkTarget(returnFinalTarget: true) as DirectoryInfo : null;
        while (folder is not null && Attribute(folder, "idVendor") is null)
        {
            folder = folder.Parent;
        }

        return folder is null ? null
            : $"{Attribute(folder, "manufacturer")} {Attribute(folder, "product")}".Trim()
                + $" ({Attribute(folder, "idVendor")}:{Attribute(folder, "idProduct")})";
    }

    private static string? Attribute(DirectoryInfo device, string name) =>
        Path.Combine(device.FullName, name) is var path && File.Exists(path) ? File.ReadAllText(path).Trim() : null;
}
