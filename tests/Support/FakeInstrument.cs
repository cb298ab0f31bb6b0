using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;
using System.Text;

namespace PolActors.Support;

/// <summary>An instrument on a pty or on loopback, which has one client at a time and answers as a test says.</summary>
public sealed class FakeInstrument : IDisposable
{
    private readonly Func<string, string?> _answer;
    private readonly IDisposable _port;
    private volatile Socket? _client;
    private int _connections;

    private FakeInstrument(string address, IDisposable port, Func<string, string?> answer) =>
        (Address, _port, _answer) = (address, port, answer);

    public string Address { get; }

    public ConcurrentQueue<string> Heard { get; } = [];

    public int Connections => Volatile.Read(ref _connections);

    /// <param name="answer">Takes a line, and returns just what to send, if anything.</param>
    /// <param name="port">0 for any that is free.</param>
    public static FakeInstrument OverTcp(Func<string, string?> answer, int port = 0)
    {
        var listener = new TcpListener(IPAddress.Loopback, port);
        listener.Start();
        var instrument = new FakeInstrument($"tcp://{listener.LocalEndpoint}", listener, answer);
        _ = Task.Run(async () =>
        {
            while (true)
            {
                using var client = await listener.AcceptSocketAsync();
                await instrument.ServeAsync(client, "\n").ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            }
        });
        return instrument;
    }

    /// <param name="ending">What must end a command.</param>
    public static FakeInstrument OverPty(Func<string, string?> answer, string ending = "\n")
    {
        var pty = new TestPty();
        var instrument = new FakeInstrument(pty.Path, pty, answer) { _client = pty.FarEnd };
        _ = Task.Run(() => instrument.ServeAsync(pty.FarEnd, ending));
        return instrument;
    }

    /// <summary>Sends text that nobody asked for.</summary>
    public void Say(string text) => _client!.Send(Encoding.UTF8.GetBytes(text));

    public void HangUp() => _client?.Dispose();

    public void Dispose()
    {
        _port.Dispose();
        HangUp();
    }

    private async Task ServeAsync(Socket client, string ending)
    {
        Interlocked.Increment(ref _connections);
        _client = client;
        var (buffer, pending) = (new byte[256], "");
        while (await client.ReceiveAsync(buffer) is > 0 and var count)
        {
            var lines = (pending + Encoding.UTF8.GetString(buffer, 0, count)).Split(ending);
            pending = lines[^1];
            foreach (var line in lines[..^1])
            {
                Heard.Enqueue(line);
                if (_answer(line) is { } reply)
                {
                    Say(reply);
                }
            }
        }
    }
}
