using Microsoft.Extensions.Logging;
using PolActors.Cli.Terminal;
using PolActors.Protocols.Hosting;

namespace PolActors.Cli.Links;

internal static class ListenAddresses
{
    /// <summary>Reads an address to listen at, and warns if it only seems to be one that others can reach.</summary>
    public static ListenAddress ListenAt(this ParseResult parsed, string hostAndPort)
    {
        var address = ListenAddress.Parse(hostAndPort);
        if (address.HiddenLoopbackWarning() is { } warning)
        {
            parsed.Logs().CreateLogger(typeof(ListenAddresses)).Write(LogLevel.Warning, warning);
        }

        return address;
    }
}
