using PolActors.Protocols.Boards;
using PolActors.Protocols.Dirfiles;
using PolActors.Protocols.Instruments;
using PolActors.Readout;

namespace PolActors.Protocols.Runs;

/// <summary>
/// Writes a new run: a dirfile with <c>instrument.toml</c> and <c>link.json</c>. Samples reach the disk at each
/// <see cref="Flush"/>, when enough have gathered, and on disposal.
/// </summary>
internal sealed class RunWriter : IDisposable
{
    private const int MaxPendingBytes = 8 << 20;
    private const int LostBlockSamples = 4096;

    private readonly string _path;
    private readonly IReadOnlyList<BoardColumn> _columns;
    private readonly DirfileWriter _dirfile;
    private LinkRecord? _saved;
    private bool _failed;

    /// <param name="source">The port or the command that the samples come from.</param>
    /// <param name="instrumentPath">The file that the description's instrument.toml came from, if it is a file.</param>
    public RunWriter(string path, BoardDescription board, string source, string? instrumentPath = null)
    {
        var layout = new RunLayout(board, instrumentPath ?? $"the instrument.toml from {source}");
        (_path, _columns, Channels) = (path, board.Columns, layout.Channels);
        Link = new LinkRecord(source, board.SerialNumber, board.SampleRateHz, DateTime.UtcNow);
        _dirfile = new DirfileWriter(path, layout.Fields);
        Save(() => DirfileWriter.ReplaceText(Path.Combine(path, InstrumentFile.NameInRun), layout.InstrumentToml));
        Flush();
    }

    public IReadOnlyList<RunChannel> Channels { get; }

    public LinkRecord Link { get; private set; }

    /// <summary>Adds the block at the end of the run, whatever the board called its first sample.</summary>
    public void Append(SampleBlock block)
    {
        Link = Link with { FramesReceived = Link.FramesReceived + block.Count };
        Store(block, lost: false);
    }

    /// <summary>Keeps the places of frames that never came: NaN where the type has it, and flagged.</summary>
    public void AppendLost(long frames)
    {
        for (var left = frames; left > 0; left -= LostBlockSamples)
        {
            var block = new SampleBlock(_columns, Link.SampleCount, (int)Math.Min(left, LostBlockSamples));
            var values = new double[block.Count];
            foreach (var (index, column) in _columns.Index())
            {
                Array.Fill(values, IsFlags(index) ? 1 : column.Type.IsFloat() ? double.NaN : 0);
                block.Write(index, values);
            }

            Link = Link.Losing(block.Count);
            Store(block, lost: true);
        }
    }

    public void CountDiscarded(long bytes) => Link = Link with { BytesDiscarded = Link.BytesDiscarded + bytes };

    public void CountReconnect() => Link = Link with { Reconnects = Link.Reconnects + 1 };

    /// <summary>Notes that the board restarted before the next sample.</summary>
    public void MarkReset() => Link = Link with { Resets = Link.Resets.Add(Link.SampleCount) };

    /// <summary>Writes the samples and then <c>link.json</c>, which so never claims more than the run holds.</summary>
    public void Flush()
    {
        if (Link != _saved)
        {
            Save(_dirfile.Flush);
            Save(() => DirfileWriter.ReplaceText(Path.Combine(_path, LinkRecord.NameInRun), Link.ToJson()));
            _saved = Link;
        }
    }

    public void Dispose()
    {
        if (!_failed)
        {
            Flush();
        }

        _dirfile.Dispose();
    }

    private bool IsFlags(int column) =>
        _columns[column].Role == ColumnRole.Flags || Channels.Any(channel => channel.FlagsColumn == column);

    private void Store(SampleBlock block, bool lost)
    {
        for (var column = 0; column < _columns.Count; column++)
        {
            block.Stored(column).CopyTo(_dirfile.Append(column, block.Stored(column).Length));
        }

        foreach (var (index, channel) in Channels.Index())
        {
            var flags = _dirfile.Append(_columns.Count + index, block.Count);
            if (lost)
            {
                flags.Fill((byte)SampleFlags.Lost);
            }
            else
            {
                channel.Flag(block, flags);
            }
        }

        _dirfile.Append(_columns.Count + Channels.Count, block.Count).Fill(lost ? (byte)1 : (byte)0);
        if (_dirfile.PendingBytes >= MaxPendingBytes)
        {
            Flush();
        }
    }

    private void Save(Action write)
    {
        try
        {
            write();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            _failed = true;
            _dirfile.Dispose();
            throw InputException.In(_path, $"the run cannot grow ({error.Message}). Its first "
                + $"{_saved?.SampleCount ?? 0} samples are safe. Free some space, or use another disk.", error);
        }
    }
}
