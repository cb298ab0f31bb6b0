using PolActors.Protocols.Boards;
using PolActors.Storage.Dirfiles;
using PolActors.Storage.Dirfiles.Fields;
using PolActors.Storage.Instruments;

namespace PolActors.Storage.Runs;

/// <summary>
/// Writes a new run: a dirfile with <c>instrument.toml</c> and <c>link.json</c>. Samples reach the disk at each
/// <see cref="Flush"/>, when enough have gathered, and on disposal.
/// </summary>
internal sealed class RunWriter : IDisposable
{
    private const int MaxPendingBytes = 8 << 20;
    private const int LostBlockValues = 1 << 16;

    private readonly string _path;
    private readonly IReadOnlyList<BoardColumn> _columns;
    private readonly DirfileWriter _dirfile;
    private readonly DemodulatedWriter? _demodulated;
    private readonly double[] _lostValues;
    private LinkRecord _saved;
    private bool _failed;

    /// <param name="source">The port or the command that the samples come from.</param>
    /// <param name="instrumentPath">The file that the description's instrument.toml came from, if it is a file.</param>
    public RunWriter(string path, BoardDescription board, string source, string? instrumentPath = null)
    {
        var layout = new RunLayout(board, instrumentPath ?? $"the instrument.toml from {source}");
        (_path, _columns, Channels) = (path, board.Columns, layout.Channels);
        Link = new LinkRecord(source, board.SerialNumber, board.SampleRateHz, DateTime.UtcNow);
        layout.AddTime(Link.StartedUtc);
        _saved = Link;
        _lostValues = LostValues(board.Columns, Channels);
        _dirfile = new DirfileWriter(
            path,
            layout.Fields,
            (InstrumentFile.NameInRun, layout.InstrumentToml),
            (LinkRecord.NameInRun, Link.ToJson()));
        _demodulated = layout.Fields.LaggingNames.Count > 0 ? OpenLockIns(layout) : null;
    }

    public IReadOnlyList<RunChannel> Channels { get; }

    public LinkRecord Link { get; private set; }

    /// <summary>Adds the block at the end of the run, whatever the board called its first sample.</summary>
    public void Append(SampleBlock block)
    {
        Link = Link with { FramesReceived = Link.FramesReceived + block.Count };
        Store(block, lost: false);
    }

    /// <summary>Pads the run for lost frames: flagged, and NaN where the type has it.</summary>
    public void AppendLost(long frames)
    {
        var blockSamples = Math.Max(1, LostBlockValues / _columns.Count);
        for (var left = frames; left > 0; left -= blockSamples)
        {
            var block = new SampleBlock(_columns, Link.SampleCount, (int)Math.Min(left, blockSamples));
            var values = new double[block.Count];
            foreach (var (index, value) in _lostValues.Index())
            {
                Array.Fill(values, value);
                block.Write(index, values);
            }

            Link = Link.WithLostFrames(block.Count);
            Store(block, lost: true);
        }
    }

    public void CountDiscarded(long bytes) => Link = Link with { BytesDiscarded = Link.BytesDiscarded + bytes };

    public void CountReconnect() => Link = Link with { Reconnects = Link.Reconnects + 1 };

    /// <summary>Notes that the board restarted before the next sample.</summary>
    public void MarkReset() => Link = Link with { Resets = Link.Resets.Add(Link.SampleCount) };

    /// <summary>Writes the samples before <c>link.json</c>, so that it never counts more than the run holds.</summary>
    public void Flush()
    {
        if (Link == _saved)
        {
            return;
        }

        try
        {
            _dirfile.Flush((LinkRecord.NameInRun, Link.ToJson()));
            _saved = Link;
            _demodulated?.CatchUp(_saved.SampleCount);
        }
        catch (Exception error) when (DirfileWriter.IsWriteFailure(error))
        {
            _failed = true;
            var cause = error is ArgumentException ? "a file has reached the greatest size allowed" : error.Message;
            throw InputException.In(_path, $"the run cannot grow ({cause}). Its first "
                + $"{_saved.SampleCount} samples are safe. Free some space, or use another disk.", error);
        }
    }

    public void Dispose()
    {
        try
        {
            if (!_failed)
            {
                Flush();
            }
        }
        finally
        {
            FinishDemodulating();
        }
    }

    private static double[] LostValues(IReadOnlyList<BoardColumn> columns, IReadOnlyList<RunChannel> channels)
    {
        var flags = channels.Select(channel => channel.FlagsColumn).ToHashSet();
        return
        [
            .. columns.Select((column, index) =>
                column.Role == ColumnRole.Flags || flags.Contains(index) ? 1 : column.Type.IsFloat() ? double.NaN : 0),
        ];
    }

    private DemodulatedWriter OpenLockIns(RunLayout layout)
    {
        // It holds no file open, so there is nothing to close.
        var run = Dirfile.Open(_path, FileUse.OpenedForEachRead);
        var instrument = InstrumentFile.Parse(layout.InstrumentToml, InstrumentFile.NameInRun, InstrumentUse.Recording);
        var channels = instrument.Channels.Select(channel => DemodulatedChannel.Open(run, instrument, channel));
        return new DemodulatedWriter(
            _dirfile.WriterOfLagging(layout.Fields),
            [.. channels.OfType<DemodulatedChannel>()],
            layout.Fields.SamplesPerFrame);
    }

    private void FinishDemodulating()
    {
        try
        {
            _demodulated?.Finish(_saved.SampleCount);
        }
        catch (Exception error) when (DirfileWriter.IsWriteFailure(error))
        {
            if (!_failed)
            {
                throw InputException.In(_path, $"the demodulated fields end early ({error.Message}). The carriers are "
                    + "safe, and every command reads those. Free some space, or use another disk.", error);
            }
        }
    }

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
}
