using System.Net.Sockets;
using System.Text;
using PolActors.Protocols.Serial;

namespace PolActors.Protocols.Scpi;

/// <summary>A SCPI instrument, on a serial port or at <c>tcp://HOST:PORT</c>.</summary>
internal sealed class ScpiPort(string address, int baud, TimeSpan timeout)
{
    public const string TcpScheme = "tcp://";

    /// <summary>SCPI reports an overload as 9.9e37. This is just below, to allow for rounding to a float.</summary>
    public const double OverloadThreshold = 9.8e37;

    private const int MaxReplyBytes = 4096;

    /// <summary>Sends the commands and reads the reply to each query among them.</summary>
    /// <exception cref="IOException">The instrument cannot be reached, does not reply, or reports an error.</exception>
    public async Task SendAsync(IReadOnlyList<string> commands, CancellationToken cancellation)
    {
        using var deadline = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        deadline.CancelAfter(timeout);
        try
        {
            await (address.StartsWith(TcpScheme, StringComparison.Ordinal)
                ? OverTcpAsync(commands, deadline.Token)
                : OverSerialAsync(commands, deadline.Token)).ConfigureAwait(false);
        }
        catch (OperationCanceledException) when (!cancellation.IsCancellationRequested)
        {
            throw new IOException(FormattableString.Invariant(
                $"{address}: no reply in {timeout.TotalSeconds} s. Check the instrument, or raise timeout_s."));
        }
        catch (Exception error) when (error is SocketException || SerialPorts.IsFailure(error))
        {
            cancellation.ThrowIfCancellationRequested();
            throw new IOException($"{address}: {error.Message}", error);
        }
    }

    private static async Task RunAsync(Stream stream, IReadOnlyList<string> commands, CancellationToken cancellation)
    {
        foreach (var command in commands)
        {
            // A serial port's stream may ignore cancellation, so the waits are cancelled too.
            await stream.WriteAsync(Encoding.UTF8.GetBytes(command + "\n"), cancellation).AsTask()
                .WaitAsync(cancellation).ConfigureAwait(false);
            if (command.Contains('?'))
            {
                var reply = await ReadLineAsync(stream, cancellation).WaitAsync(cancellation).ConfigureAwait(false);
                if (IsErrorQuery(command) && reply.Split(',')[0].Trim() is not ("0" or "+0"))
                {
                    throw new IOException($"the instrument reports {reply}. Check the plan's commands.");
                }
            }
        }
    }

    // SYSTem:ERRor[:NEXT]? answers 0,"No error" when all is well.
    private static bool IsErrorQuery(string command) =>
        command.TrimStart(':').StartsWith("SYST", StringComparison.OrdinalIgnoreCase)
        && command.Contains(":ERR", StringComparison.OrdinalIgnoreCase);

    private static async Task<string> ReadLineAsync(Stream stream, CancellationToken cancellation)
    {
        var line = new byte[MaxReplyBytes];
        for (var length = 0; length < line.Length; length++)
        {
            await stream.ReadExactlyAsync(line.AsMemory(length, 1), cancellation).ConfigureAwait(false);
            if (line[length] == '\n')
            {
                return Encoding.UTF8.GetString(line, 0, length).Trim();
            }
        }

        throw new IOException($"a reply is longer than {MaxReplyBytes} bytes. Check the port and its speed.");
    }

    private async Task OverTcpAsync(IReadOnlyList<string> commands, CancellationToken cancellation)
    {
        var uri = new Uri(address);
        using var client = new TcpClient { NoDelay = true };
        await client.ConnectAsync(uri.DnsSafeHost, uri.Port, cancellation).ConfigureAwait(false);
        await RunAsync(client.GetStream(), commands, cancellation).ConfigureAwait(false);
    }

    private async Task OverSerialAsync(IReadOnlyList<string> commands, CancellationToken cancellation)
    {
        var port = SerialPorts.Open(address, new(baud));
        try
        {
            await RunAsync(port, commands, cancellation).ConfigureAwait(false);
        }
        finally
        {
            await SerialPorts.CloseAsync(port).ConfigureAwait(false);
        }
    }
}
