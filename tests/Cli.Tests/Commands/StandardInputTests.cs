using PolActors.Cli.Terminal;

namespace PolActors.Cli.Tests.Commands;

public sealed class StandardInputTests
{
    [Theory]
    [InlineData("\n")]
    [InlineData("\r")]
    [InlineData("\r\n")]
    public void Each_kind_of_line_end_is_one_enter(string end) => Assert.Equal(
        ["lamp on", "", "off"], StandardInput.Split($"lamp on{end}{end}off{end}", maxLength: 80, showDraft: null));
}
