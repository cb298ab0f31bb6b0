namespace PolActors.Emulator.Faults;

/// <summary>Steers a board while it plays, and keeps what it made. Any thread may use it.</summary>
internal sealed class BoardControls(BoardDescription board)
{
    private readonly Lock _lock = new();
    private readonly List<Fault> _faults = [];
    private readonly Dictionary<int, double> _outputs = [];

    public SampleArchive Samples { get; } = new(board.Columns);

    /// <summary>The fault is due at the next frame that the board makes.</summary>
    public void Inject(Fault fault)
    {
        using var held = _lock.EnterScope();
        _faults.Add(fault);
    }

    public void SetOutput(int column, double value)
    {
        using var held = _lock.EnterScope();
        _outputs[column] = value;
    }

    /// <summary>Hands over all that was asked for since the last call.</summary>
    public void Deliver(Action<Fault> inject, Action<Stimulus> apply)
    {
        using var held = _lock.EnterScope();
        _faults.ForEach(inject);
        foreach (var (column, value) in _outputs)
        {
            apply(new Stimulus(column, Sample: 0, value));
        }

        _faults.Clear();
        _outputs.Clear();
    }
}
