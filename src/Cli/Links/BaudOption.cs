using PolActors.Cli.Terminal;
using PolActors.Protocols.BoardFormats;
using PolActors.Protocols.Serial;

namespace PolActors.Cli.Links;

/// <summary><c>--baud</c>, for either end of a serial line.</summary>
internal sealed class BaudOption : Option<int>
{
    public BaudOption()
        : base("--baud")
    {
        Description = "The speed of the serial line, in bits a second.";
        HelpName = "N";
        DefaultValueFactory = _ => SerialSource.DefaultBaud;
        this.Positive();
    }

    /// <summary>The line as the instrument's [link] sets it up, at this option's speed if that was given.</summary>
    public SerialSettings Line(ParseResult parsed, LinkFormat link) =>
        parsed.GetResult(this) is { Implicit: false } ? link.Serial with { Baud = parsed.GetValue(this) } : link.Serial;
}
