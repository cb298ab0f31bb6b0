using PolActors.Protocols.Hosting;
using PolActors.Protocols.Rpc;

namespace PolActors.Actors.Acquisition;

/// <summary>Serves a recording to other programs. Record from this source, so that it learns the columns.</summary>
internal sealed class RunRelay : IBoardSource, IAsyncDisposable
{
    private static readonly TimeSpan ReaderTimeout = TimeSpan.FromSeconds(5);

    private readonly IBoardSource _source;
    private readonly string? _instrumentToml;
    private readonly RunFeed _feed;
    private readonly WebServer _server;

    private RunRelay(IBoardSource source, string? instrumentToml, RunFeed feed, WebServer server) =>
        (_source, _instrumentToml, _feed, _server) = (source, instrumentToml, feed, server);

    public string Name => _source.Name;

    public string Url => _server.Url;

    /// <param name="instrumentToml">What the run uses in place of the board's own, if anything.</param>
    public static async Task<RunRelay> StartAsync(
        ServerSettings settings, IBoardSource source, string runPath, string? instrumentToml)
    {
        var feed = new RunFeed(runPath);
        return new RunRelay(source, instrumentToml, feed, await BoardServer.StartAsync(settings, feed));
    }

    public IBoardConnection Connect() => new Tap(this, _source.Connect());

    public async ValueTask DisposeAsync()
    {
        await _feed.EndAsync(ReaderTimeout).ConfigureAwait(false);
        await _server.DisposeAsync().ConfigureAwait(false);
        _feed.Dispose();
    }

    private async Task<DecodeResult> WatchAsync(Task<DecodeResult> receiving)
    {
        var decoded = await receiving.ConfigureAwait(false);
        if (decoded.Blocks is [{ Board: var board }, ..])
        {
            _feed.Begin(board with { InstrumentToml = _instrumentToml ?? board.InstrumentToml });
        }

        return decoded;
    }

    private sealed class Tap(RunRelay relay, IBoardConnection connection) : IBoardConnection
    {
        public Task<DecodeResult> ReceiveAsync() => relay.WatchAsync(connection.ReceiveAsync());

        public Task<DecodeResult> CloseAsync() => relay.WatchAsync(connection.CloseAsync());
    }
}
