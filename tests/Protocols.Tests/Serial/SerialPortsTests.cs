using PolActors.Protocols.Serial;

namespace PolActors.Protocols.Tests.Serial;

public sealed class SerialPortsTests
{
    [TheoryNeeding(Needs.Linux)]
    [InlineData("absent", "no such port")]
    [InlineData("dangling", "no such port")]
    [InlineData("file", "not a serial port")]
    [InlineData("", "not a serial port")]
    public void What_cannot_be_opened_is_told_apart(string name, string phrase)
    {
        using var folder = new TempFolder();
        folder.Write("file", "text");
        File.CreateSymbolicLink(folder["dangling"], folder["absent"]);

        var error = Assert.Throws<IOException>(() => SerialPorts.Open(folder[name], 9600));

        Assert.Contains(phrase, error.Message, StringComparison.Ordinal);
    }
}
