namespace PolActors.Protocols.BoardFormats.Text;

/// <summary>
/// Finds the samples among a board's lines. The first lines are held until they show the board's pattern. From then on
/// a line matches it, or is a message, or is damaged.
/// </summary>
internal sealed class LineScanner : FrameScanner
{
    /// <summary>Bound what is held of a board that shows no pattern. Conventions.</summary>
    private const int MaxHeldLines = 4096, MaxHeldBytes = 4 << 20;

    private const int MaxShownLength = 80;

    /// <summary>A line that comes with so many samples in a row is a variable. A convention.</summary>
    private const int NewVariableSamples = 16;

    private readonly LineSplitter _splitter;
    private readonly PatternLearner _learner;
    private readonly IReadOnlyList<string> _statedFields;
    private readonly List<ReceivedLine> _held = [];
    private (RowPattern Row, RowAssembler Assembler, MessageClassifier Classifier)? _known;
    private long _linesSeen;
    private long _heldBytes;
    private long _bytesRejected;
    private long _unreadLines;
    private long _otherLines;
    private (long Frame, long InRow) _unstored;
    private string _lastUnread = "";
    private bool _isLastRejected;

    /// <param name="statedFields">Those that are no column are read from messages such as <c>T=4.21</c>.</param>
    public LineScanner(LinkFormat format, double sampleRateHz, IReadOnlyList<string> statedFields)
        : base(format)
    {
        _splitter = new(format, OnLine);
        _learner = new([.. format.Fields.Select(each => each.Name)], sampleRateHz);
        _statedFields = statedFields;
    }

    public override long DamagedFrames => _known?.Assembler.DamagedFrames ?? 0;

    public override long UnreadFrames => Math.Max(DamagedFrames, _unreadLines / (_known?.Row.Lines.Count ?? 1));

    public override bool IsLearning => _known is null && _learner.HasCandidate;

    public override string DescribeUnread() => $"The lines are now like |{Shorten(_lastUnread)}|, and were like "
        + $"|{Shorten(_known?.Row.Lines[0].Example ?? "")}|.";

    protected override void Scan(ReadOnlySpan<byte> bytes, LineState state)
    {
        _learner.BeganInSilence |= state == LineState.Idle && !HasBytes;
        _splitter.Add(bytes, state);
        if (_known is null && _held.Count > 0)
        {
            var isIdle = state is LineState.Idle or LineState.Closed;
            Adopt((isIdle ? _learner.TrySimple(_held, isIdle) : null)
                ?? _learner.TryWorded(_held, _linesSeen, isIdle ? state : LineState.Active, ArrivalS + QuietS));
        }

        if (state == LineState.Closed)
        {
            Close();
        }

        BytesDiscarded = _bytesRejected + _splitter.ExcessBytes + (_known?.Assembler.BytesDiscarded ?? 0);
    }

    private static string Shorten(string line) =>
        string.Concat(line.Replace('\t', ' ').Take(MaxShownLength).Select(each => char.IsControl(each) ? '.' : each));

    private void Close()
    {
        var cut = _splitter.DropPending();
        _bytesRejected += cut;
        Forget(_held.Count);
        _known?.Assembler.Abandon();
        if (cut > 0)
        {
            _known?.Assembler.CountDamaged();
        }
    }

    private void OnLine(TextLine? line, int wireBytes)
    {
        if (line is null)
        {
            // The rest of a line ending is kept or discarded with its line.
            if (_held is [.., var last])
            {
                _held[^1] = last with { BlankBytes = last.BlankBytes + wireBytes };
                _heldBytes += wireBytes;
            }
            else
            {
                _bytesRejected += _isLastRejected ? wireBytes : 0;
            }
        }
        else if (_known is not null)
        {
            Read(new(line, wireBytes, ArrivalS));
        }
        else
        {
            Hold(new(line, wireBytes, ArrivalS));
        }
    }

    private void Hold(ReceivedLine line)
    {
        _held.Add(line);
        (_linesSeen, _heldBytes) = (_linesSeen + 1, _heldBytes + line.WireBytes);
        Adopt(_learner.TrySimple(_held, isIdle: false));
        if (_held.Count > MaxHeldLines || _heldBytes > MaxHeldBytes)
        {
            // There is no room to wait for more evidence.
            Adopt(_learner.TryWorded(_held, _linesSeen, LineState.Closed, ArrivalS));
            Forget(_held.Count / 2);
        }
    }

    private void Forget(int lines)
    {
        var bytes = _held.Take(lines).Sum(each => (long)each.WireBytes + each.BlankBytes);
        (_bytesRejected, _heldBytes) = (_bytesRejected + bytes, _heldBytes - bytes);
        _held.RemoveRange(0, lines);
    }

    private void Adopt(RowPattern? row)
    {
        if (row is null)
        {
            return;
        }

        string[] extra = [.. _statedFields.Except(row.Names)];
        Format = Format.WithTextColumns([.. row.Names, .. extra]);
        _known = (row, new(row, Format, extra), new(row));
        Warnings.AddRange(_learner.Warning is { } warning && row.Lines.Count > 1 ? [warning] : []);
        if (Format.DecimalMark is null && row.Lines.FirstOrDefault(line => line.MayHaveDecimalCommas) is { } doubtful)
        {
            Warnings.Add($"the commas in |{Shorten(doubtful.Example)}| are read as separators. If they are decimal "
                + "marks, give decimal_mark = \",\" in [link].");
        }

        _held.ForEach(Read);
        _held.Clear();
    }

    private void Read(ReceivedLine received)
    {
        var (line, (_, assembler, classifier)) = (received.Line, _known!.Value);
        var kind = assembler.KindOf(line);
        var followsSample = !_isLastRejected;
        _isLastRejected = kind < 0;
        if (kind >= 0 && assembler.Add(line, kind, received.WireBytes) is { } frame)
        {
            Found(frame, received.ArrivalS, _otherLines / _known.Value.Row.Lines.Count);
            _otherLines = 0;
            _unreadLines = 0;
            return;
        }

        if (line.Numbers.Count > 0 && !line.IsComment)
        {
            (_unreadLines, _lastUnread) = (_unreadLines + 1, line.Printed);
        }

        if (kind < 0)
        {
            ReadOther(received, followsSample, assembler, classifier);
        }
    }

    private void ReadOther(
        ReceivedLine received, bool followsSample, RowAssembler assembler, MessageClassifier classifier)
    {
        var line = received.Line;
        _bytesRejected += received.WireBytes + received.BlankBytes;
        OtherLines.Enqueue((FramesFound, line.Printed));
        WarnOfReorderedHeader(line);
        var isMessage = classifier.IsMessage(line, followsSample);
        var isStored = assembler.TryTakeReadings(line, isMessage);
        if (isMessage || isStored)
        {
            _otherLines++;
        }
        else
        {
            assembler.CountDamaged();
        }

        if (!isStored && line.Numbers.Count > 0 && FramesFound > _unstored.Frame)
        {
            _unstored = (FramesFound, FramesFound == _unstored.Frame + 1 ? _unstored.InRow + 1 : 1);
            if (_unstored.InRow == NewVariableSamples)
            {
                Warnings.Add($"a line like |{Shorten(line.Printed)}| comes with every sample, and is no column. It is "
                    + "kept only as a message. To store it, record a new run in which it is among the columns.");
            }
        }
    }

    private void WarnOfReorderedHeader(TextLine line)
    {
        var (headings, names) = (RowPattern.Headings(line.Printed), _known!.Value.Row.Names);
        if (headings.Length == names.Count && !headings.SequenceEqual(names) && headings.ToHashSet().SetEquals(names))
        {
            Warnings.Add($"the board's header is |{Shorten(line.Printed)}|, and its values are stored in another "
                + $"order, as {Shorten(string.Join(", ", names))}. Check columns in [link].");
        }
    }
}
