using System.Collections.Concurrent;
using Spectre.Console;
using Spectre.Console.Rendering;

namespace PolActors.Cli.Terminal;

/// <summary>Progress on a terminal: a bar for each task, with messages scrolling above them.</summary>
internal sealed class ProgressBars : ProgressDisplay
{
    private readonly IAnsiConsole _console;
    private readonly Dictionary<string, ProgressTask> _bars = [];
    private readonly ConcurrentDictionary<int, string> _details = new();
    private readonly TaskCompletionSource _closed = new();
    private readonly Lock _lock = new();
    private readonly Task _drawing;
    private readonly ProgressContext _context;
    private volatile Func<int, IRenderable>? _pinned;

    public ProgressBars(IAnsiConsole console)
    {
        _console = console;
        var started = new TaskCompletionSource<ProgressContext>();
        _drawing = console.Progress()
            .UseRenderHook((bars, _) => _pinned is { } draw ? new Rows(bars, draw(console.Profile.Height)) : bars)
            .Columns(
                new TaskDescriptionColumn { Alignment = Justify.Left },
                new ProgressBarColumn { Width = 20, CompletedStyle = Color.DodgerBlue2 },
                new TextColumn(bar => bar.IsIndeterminate ? "" : $"{(int)bar.Percentage,3}%"),
                new ElapsedTimeColumn { Style = Color.Grey },
                new TextColumn(bar => _details.GetValueOrDefault(bar.Id, "")))
            .StartAsync(context =>
            {
                started.SetResult(context);
                return _closed.Task;
            });
        _context = started.Task.GetAwaiter().GetResult();
    }

    public static ProgressDisplay OnStandardError() => new ProgressBars(AnsiConsole.Create(
        new AnsiConsoleSettings { Out = new AnsiConsoleOutput(Console.Error), Interactive = InteractionSupport.Yes }));

    public override void Report(string task, double? fraction, string detail = "")
    {
        lock (_lock)
        {
            if (!_bars.TryGetValue(task, out var bar))
            {
                _bars[task] = bar = _context.AddTask(Markup.Escape(TerminalText.Printable(task)), maxValue: 1);
            }

            _details[bar.Id] = detail;
            bar.IsIndeterminate = fraction is null;
            bar.Value = fraction > 0 ? fraction.Value : 0;
            if (fraction >= 1)
            {
                bar.StopTask();
            }
        }
    }

    public override void Step(string task, double? fraction, string line) => Report(task, fraction, line);

    public override void Pin(Func<int, IRenderable> draw) => _pinned = draw;

    protected override void Print(string line) => _console.Write(new Message(new Text(TerminalText.Printable(line))));

    protected override void PrintWarning(string warning) =>
        _console.Write(new Message(Markup.FromInterpolated($"[yellow]warning:[/] {TerminalText.Printable(warning)}")));

    public override void Dispose()
    {
        base.Dispose();
        _closed.TrySetResult();
        _drawing.GetAwaiter().GetResult();
    }

    /// <summary>It is written where the bars were, so it first erases what a short line would leave of them.</summary>
    private sealed class Message(IRenderable text) : Renderable
    {
        protected override IEnumerable<Segment> Render(RenderOptions options, int maxWidth) =>
            [Segment.Control(options.Ansi ? "\e[0J" : ""), .. text.Render(options, maxWidth), Segment.LineBreak];
    }

    private sealed class TextColumn(Func<ProgressTask, string> text) : ProgressColumn
    {
        public override IRenderable Render(RenderOptions options, ProgressTask task, TimeSpan deltaTime) =>
            new Text(TerminalText.Printable(text(task)));
    }
}
