using System.Text;
using PolActors.Protocols.Boards;
using PolActors.Storage.Dirfiles;
using PolActors.Storage.Dirfiles.Fields;
using PolActors.Storage.Instruments;
using PolActors.Storage.Output;

namespace PolActors.Storage.Runs;

/// <summary>
/// Writes a new run: a dirfile with <c>instrument.toml</c> and <c>link.json</c>. Readers see the samples after
/// each <see cref="Flush"/>, or when enough have gathered, and a <see cref="RunSyncer"/> then takes them to the disk.
/// </summary>
internal sealed class RunWriter : IDisposable
{
    private const int LostBlockValues = 1 << 16;

    /// <summary>Keeps a fault that recurs from filling the terminal and link.json. A convention.</summary>
    private const int MaxWarnings = 50;

    private readonly string _path;
    private readonly IReadOnlyList<BoardColumn> _columns;
    private readonly DirfileWriter _dirfile;
    private readonly DemodulatedWriter? _demodulated;
    private readonly RunSyncer _syncer;
    private readonly RunMessages _messages;
    private readonly double[] _lostValues;
    private readonly (SensorFields Fields, SensorReader Read)? _sensors;
    private LinkRecord _flushed;
    private bool _failed;

    /// <param name="source">The port or the command that the samples come from.</param>
    /// <param name="instrumentPath">The file that the description's instrument.toml came from, if it is a file.</param>
    /// <param name="sensors">Null unless the sensors of that instrument.toml are being polled.</param>
    public RunWriter(
        string path,
        BoardDescription board,
        string source,
        string? instrumentPath = null,
        Disk? disk = null,
        SensorReader? sensors = null,
        DateTime? startedUtc = null)
    {
        var layout = new RunLayout(board, instrumentPath ?? $"the instrument.toml from {source}", sensors is not null);
        _sensors = sensors is null ? null : (layout.Sensors, sensors);
        HasUnpolledSensors = layout.HasUnpolledSensors;
        (_path, _columns, Channels) = (path, board.Columns, layout.Channels);
        Link = new LinkRecord(source, board.SerialNumber, board.SampleRateHz, startedUtc ?? DateTime.UtcNow);
        layout.AddTime(Link.StartedUtc);
        _flushed = Link;
        _lostValues = LostValues(board.Columns, Channels);
        var (fields, device) = (layout.Fields, disk ?? Disk.Real);
        (_messages, Rails) = (new(path, device), new(Channels));
        var files = fields.RawNames.SkipLast(1).Append(UnsyncedTail.LostName)
            .Zip(fields.Types.Select(type => type.StoredBytes()), fields.Strides);
        _dirfile = new DirfileWriter(
            path,
            fields,
            [
                (UnsyncedTail.LogName, UnsyncedTail.LogHeader([.. files])),
                (InstrumentFile.NameInRun, Encoding.UTF8.GetBytes(layout.InstrumentToml)),
                (LinkRecord.NameInRun, Encoding.UTF8.GetBytes(Link.ToJson())),
            ],
            UnsyncedTail.LostName);
        _demodulated = fields.LaggingNames.Count > 0 ? OpenLockIns(layout, device) : null;
        _syncer = new RunSyncer(_dirfile, fields.RawNames[^1], Link, device, OnSynced);
    }

    public IReadOnlyList<RunChannel> Channels { get; }

    /// <inheritdoc cref="RunLayout.HasUnpolledSensors"/>
    public bool HasUnpolledSensors { get; }

    public LinkRecord Link { get; private set; }

    public RailCounts Rails { get; }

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

    public void SetMeasuredRate(double? rateHz) => Link = Link with { MeasuredRateHz = rateHz };

    public void Warn(string warning) =>
        Link = Link.Warnings.Count < MaxWarnings ? Link with { Warnings = Link.Warnings.Add(warning) } : Link;

    /// <summary>Keeps lines that the board printed before the next sample.</summary>
    public void AddMessages(IEnumerable<string> lines)
    {
        foreach (var line in lines)
        {
            _messages.Add(Link.SampleCount, line);
        }
    }

    /// <summary>Gives the samples to the operating system. It does not wait for the disk.</summary>
    /// <exception cref="InputException">This write failed, or a sync has. The run is then finished.</exception>
    public void Flush() => FinishOnFailure(() =>
    {
        if (_failed)
        {
            return;
        }

        _syncer.ThrowIfFailed();
        _messages.Flush();
        if (Link.SampleCount > _flushed.SampleCount)
        {
            File.AppendAllBytes(
                _dirfile.PathOf(UnsyncedTail.LogName),
                UnsyncedTail.LogEntry(Link.SampleCount, _dirfile.PendingChecksum()));
            _dirfile.Flush();
        }

        _syncer.Advance(_flushed = Link == _flushed ? _flushed : Link);
    });

    /// <summary>Flushes, and waits for the disk. Then other programs count every sample.</summary>
    public void Sync()
    {
        Flush();
        FinishOnFailure(_syncer.Sync);
    }

    /// <summary>Waits until the whole run is on the disk.</summary>
    public void Dispose()
    {
        if (_failed)
        {
            return;
        }

        Flush();
        FinishOnFailure(_messages.Sync);
        FinishOnFailure(() => _syncer.Finish(isDiskFull: false));
        try
        {
            _demodulated?.Finish(_syncer.SyncedCount);
        }
        catch (Exception error) when (DirfileWriter.IsWriteFailure(error))
        {
            throw InputException.In(_path, $"the demodulated fields end early ({error.Message}). The carriers are "
                + "safe, and every command reads those. Free some space, or use another disk.", error);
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

    private DemodulatedWriter OpenLockIns(RunLayout layout, Disk disk)
    {
        // It holds no file open, so there is nothing to close.
        var run = Dirfile.Open(_path, FileUse.OpenedForEachRead);
        var instrument = InstrumentFile.Parse(layout.InstrumentToml, InstrumentFile.NameInRun, InstrumentUse.Recording);
        var channels = instrument.Channels.Select(channel => DemodulatedChannel.Open(run, instrument, channel));
        return new DemodulatedWriter(
            _dirfile.WriterOfLagging(layout.Fields),
            [.. channels.OfType<DemodulatedChannel>()],
            layout.Fields.SamplesPerFrame,
            disk);
    }

    private void OnSynced(long sampleCount)
    {
        _messages.Sync();
        _demodulated?.CatchUp(sampleCount);
    }

    private void FinishOnFailure(Action write)
    {
        try
        {
            write();
        }
        catch (Exception error) when (DirfileWriter.IsWriteFailure(error))
        {
            Salvage();
            var cause = error is ArgumentException ? "a file has reached the greatest size allowed" : error.Message;
            var advice = error is SyncException ? "Check the disk and its free space" : "Free some space";
            throw InputException.In(_path, $"the run cannot grow ({cause}). Its first "
                + $"{_syncer.SyncedCount} samples are safe. {advice}, or use another disk.", error);
        }
    }

    private void Salvage()
    {
        try
        {
            _failed = true;
            _syncer.Finish(isDiskFull: true);
            _demodulated?.Finish(_syncer.SyncedCount);
        }
        catch (Exception error) when (DirfileWriter.IsWriteFailure(error))
        {
            // The first failure is the one to report. The run stays as a power cut would leave it.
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
                Rails.Add(index, flags);
            }
        }

        _sensors?.Fields.Append(_dirfile, _sensors.Value.Read, Link.SampleCount - block.Count, Link.SampleCount);
        _dirfile.Append(_dirfile.Files.Count - 1, block.Count).Fill(lost ? (byte)1 : (byte)0);
        if (_dirfile.PendingBytes >= DirfileWriter.MaxPendingBytes)
        {
            Flush();
        }
    }
}
