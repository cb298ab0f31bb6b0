using PolActors.Protocols.Serial;
using PolActors.Readout;

namespace PolActors.Protocols.Scpi;

/// <summary>A command's instruments. All that name one port share it, since many instruments take one client.</summary>
internal sealed class InstrumentPorts : IAsyncDisposable
{
    private readonly Dictionary<string, InstrumentPort> _ports = [];

    /// <summary>Opens nothing. A user that leaves every setting at its default takes those of the others.</summary>
    /// <exception cref="InputException">The port has been given other settings.</exception>
    public InstrumentPort At(InstrumentPortSettings settings)
    {
        var key = KeyOf(settings);
        if (!_ports.TryGetValue(key, out var port))
        {
            return _ports[key] = new InstrumentPort(settings);
        }

        if (port.Settings.IsDefault)
        {
            port.Settings = settings;
        }

        return settings.IsDefault || settings with { Address = port.Settings.Address } == port.Settings
            ? port
            : throw InputException.In(
                settings.Address, "this port is set up twice, in different ways. Give its settings in one place.");
    }

    /// <summary>Opens the serial ports that are there. One that is not is tried again at each use.</summary>
    /// <exception cref="InputException">Another program has one of them.</exception>
    public async Task OpenSerialAsync()
    {
        foreach (var port in _ports.Values.Where(port => !port.Settings.IsTcp))
        {
            try
            {
                await port.OpenAsync(Timeout.InfiniteTimeSpan, CancellationToken.None).ConfigureAwait(false);
            }
            catch (PortInUseException error)
            {
                throw new InputException(error.Message, error);
            }
            catch (IOException)
            {
                // Its first use reports it.
            }
        }
    }

    public async ValueTask DisposeAsync() =>
        await Task.WhenAll(_ports.Values.Select(port => port.DisposeAsync().AsTask())).ConfigureAwait(false);

    private static string KeyOf(InstrumentPortSettings settings) =>
        settings.IsTcp ? new Uri(settings.Address).Authority
        : OperatingSystem.IsWindows() ? settings.Address.ToUpperInvariant()
        : SerialPorts.ResolveLink(settings.Address) ?? Path.GetFullPath(settings.Address);
}
