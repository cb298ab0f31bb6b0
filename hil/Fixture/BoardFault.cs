using PolActors.Emulator.Faults;

namespace PolActors.Testing;

/// <summary>A fault for <see cref="EmulatedBoard.Inject"/>. The kinds are those of a fault script.</summary>
public sealed class BoardFault
{
    /// <summary>A fault script's limit: the clock runs at half to one and a half times its rate.</summary>
    private const double MaxDriftPpm = 5e5;

    private readonly Func<BoardDescription, Fault> _create;

    private BoardFault(Func<BoardDescription, Fault> create) => _create = create;

    private BoardFault(Fault fault) => _create = _ => fault;

    /// <summary>This many frames, rounded up to whole packets, are never sent.</summary>
    public static BoardFault Drop(int frames = 1)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(frames);
        return new(board => new Fault(FaultKind.Drop) { LengthS = frames / board.SampleRateHz });
    }

    /// <summary>A packet is sent twice. Not over gRPC.</summary>
    public static BoardFault Repeat() => new(new Fault(FaultKind.Repeat));

    /// <summary>A packet is truncated within its first half.</summary>
    public static BoardFault Cut() => new(new Fault(FaultKind.Cut));

    /// <summary>One bit of a packet is flipped.</summary>
    public static BoardFault Corrupt() => new(new Fault(FaultKind.Corrupt));

    /// <summary>The text is printed between two packets. Not over gRPC.</summary>
    public static BoardFault Banner(string text) => Printing(FaultKind.Banner, text);

    /// <summary>The text is printed, and the board's counter begins again from 0. Not over gRPC.</summary>
    public static BoardFault Reset(string text = "") => Printing(FaultKind.Reset, text);

    /// <summary>Nothing is sent for so long on the board's clock, and then the buffered frames are.</summary>
    public static BoardFault Stall(TimeSpan duration) =>
        new(new Fault(FaultKind.Stall) { LengthS = Seconds(duration) });

    /// <summary>The port vanishes, or the gRPC stream breaks, and the frames of that time are lost.</summary>
    public static BoardFault Unplug(TimeSpan duration) =>
        new(new Fault(FaultKind.Unplug) { LengthS = Seconds(duration) });

    /// <summary>The board's clock runs fast, or slow if negative. With no duration it stays so.</summary>
    public static BoardFault Drift(double ppm, TimeSpan? duration = null) => Math.Abs(ppm) <= MaxDriftPpm
        ? new(new Fault(FaultKind.Drift) { DriftPpm = ppm, LengthS = Seconds(duration) })
        : throw new ArgumentOutOfRangeException(nameof(ppm), ppm, "The drift must be within ±500,000 ppm.");

    /// <summary>A column reads a constant value, in counts, with no flag. With no duration it stays so.</summary>
    public static BoardFault Dead(string column, double value = 0, TimeSpan? duration = null)
    {
        ArgumentNullException.ThrowIfNull(column);
        var fault = new Fault(FaultKind.Dead) { Value = value, LengthS = Seconds(duration) };
        return new(board => fault with { Column = ColumnNames.IndexOf(board, column) });
    }

    internal Fault For(BoardDescription board) => _create(board);

    private static BoardFault Printing(FaultKind kind, string text)
    {
        ArgumentNullException.ThrowIfNull(text);
        return new(new Fault(kind) { Text = text });
    }

    private static double Seconds(TimeSpan? duration)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(duration ?? TimeSpan.Zero, TimeSpan.Zero, nameof(duration));
        return duration?.TotalSeconds ?? double.PositiveInfinity;
    }
}
