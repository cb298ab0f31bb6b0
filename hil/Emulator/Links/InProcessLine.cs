using System.Threading.Channels;
using PolActors.Protocols.Links;

namespace PolActors.Emulator.Links;

/// <summary>Both ends of a one-way line in memory, for systems that have no pseudo-terminal.</summary>
internal sealed class InProcessLine(IStreamDecoder decoder) : IBoardPort, IBoardSource, IBoardConnection
{
    private static readonly TimeSpan QuietAfter = TimeSpan.FromMilliseconds(200);

    private readonly Channel<byte[]> _bytes = Channel.CreateBounded<byte[]>(capacity: 16);

    public string Name => "an in-process line";

    public void WaitForReader(CancellationToken cancellation) => cancellation.ThrowIfCancellationRequested();

    public void Send(ReadOnlySpan<byte> bytes, CancellationToken cancellation) =>
        _bytes.Writer.WriteAsync(bytes.ToArray(), cancellation).AsTask().GetAwaiter().GetResult();

    public int SendOrDrop(ReadOnlySpan<byte> bytes) => _bytes.Writer.TryWrite(bytes.ToArray()) ? 0 : bytes.Length;

    public int Receive(Span<byte> buffer) => 0;

    public void Drain(CancellationToken cancellation)
    {
        while (_bytes.Reader.Count > 0 && !cancellation.IsCancellationRequested)
        {
            cancellation.WaitHandle.WaitOne(QuietAfter);
        }
    }

    public IBoardConnection Connect() => this;

    public async Task<Reception> ReceiveAsync()
    {
        using var quiet = new CancellationTokenSource(QuietAfter);
        try
        {
            return decoder.Decode(await _bytes.Reader.ReadAsync(quiet.Token).ConfigureAwait(false));
        }
        catch (OperationCanceledException)
        {
            return decoder.Pause();
        }
    }

    public Task<Reception> CloseAsync() => Task.FromResult(decoder.End());
}
