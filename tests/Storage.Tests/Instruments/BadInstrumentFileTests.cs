using PolActors.Readout;
using PolActors.Storage.Instruments;
using static PolActors.Storage.Tests.Instruments.InstrumentFileTests;

namespace PolActors.Storage.Tests.Instruments;

public sealed class BadInstrumentFileTests
{
    [Theory]
    [InlineData("sample_rate_hz = 60", "", "", "sample_rate_hz is missing")]
    [InlineData("sample_rate_hz = 60", "sample_rate = 60", ":1", "Did you mean \"sample_rate_hz\"?")]
    [InlineData("= 60\n", "= 0\n", ":1", "must be a number from")]
    [InlineData("= 60\n", "= \"60\"\n", ":1", "is the text \"60\"")]
    [InlineData("sample_rate_hz = 60", "version = 2", ":1", "Install a newer one")]
    [InlineData("[pointing]", "[Pointing]", ":2", "Did you mean \"pointing\"?")]
    [InlineData("dec = \"DEC\"", "", ":2", "such as dec = \"DEC\"")]
    [InlineData("dec = \"DEC\"", "dec = \"RA\"", ":4", "already used on line 3")]
    [InlineData("hwp = \"HWP\"", "", ":2", "Add hwp")]
    [InlineData("[[channel]]", "[channel]", ":7", "double brackets")]
    [InlineData("angle = \"PA\"", "", ":2", "angle is missing")]
    [InlineData("day_s = 9", "[[channel]]\nname = \"B\"\nvolts_per_k = 1", ":35", "angle_deg is missing")]
    [InlineData("volts_per_k = -42.0", "", ":7", "volts_per_k is missing")]
    [InlineData("\"A\"", "\" \"", ":8", "printable characters")]
    [InlineData("\"A\"", "“A”", ":8", "straight quotes")]
    [InlineData("leakage = 0.05", "leakgae = 0.05", ":13", "Did you mean \"leakage\"?")]
    [InlineData("leakage = 0.05", "colour = 1", ":13", "Choose from name, field")]
    [InlineData("leakage = 0.05", "leakage = 5", ":13", "5% is 0.05")]
    [InlineData("leakage = 0.05", "leakage = nan", ":13", "from 0 to 1")]
    [InlineData("leakage = 0.05", "leakage = 0,05", ":13", "numbers such as 0.5")]
    [InlineData("leakage = 0.05", "angle_deg = 1", ":13", "already given on line 12")]
    [InlineData("leakage = 0.05", "leakage =\u00A00.05", ":13", "no-break space")]
    [InlineData("[0.05, -0.75]", "[0.05]", ":14", "two numbers")]
    [InlineData("leakage = 0.05", "volts_per_count = 2", ":15", "Remove one")]
    [InlineData("bits = 16", "bits = 64", ":15", "from 2 to 32")]
    [InlineData("-42.0", "0", ":16", "other than 0")]
    [InlineData("-42.0", "inf", ":16", "volts_per_k is")]
    [InlineData("[0.07, 0.4]", "[1, 2, 3]", ":17", "one or two")]
    [InlineData("[0.07, 0.4]", "[-0.07]", ":17", "0 or more")]
    [InlineData("butterworth", "bessel", ":19", "butterworth")]
    [InlineData("order = 4", "order = 4.5", ":19", "whole number")]
    [InlineData("cutoff_hz", "cutoff", ":19", "Did you mean \"cutoff_hz\"?")]
    [InlineData("dec_deg = 2", "dec_deg = 91", ":28", "from -90 to 90")]
    [InlineData("day_s = 9", "[[channel]]\nname = \"A\"", ":36", "already used on line 8")]
    public void AMistakeIsNamedWithItsLineAndCure(string right, string wrong, string line, string phrase)
    {
        var text = SampleInstrument.EveryKey.Replace(right, wrong, StringComparison.Ordinal);

        var message = Assert.Throws<InputException>(() => Parse(text)).Message;

        Assert.StartsWith($"board.toml{line}: ", message, StringComparison.Ordinal);
        Assert.Contains(phrase, message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("x = ", "[")]
    [InlineData("x = ", "{ a = ")]
    [InlineData("x", ".a")]
    public void DeepNestingIsRefused(string start, string level) =>
        Assert.Throws<InputException>(() => Parse($"{start}{string.Concat(Enumerable.Repeat(level, 20_000))} = 1"));

    [Theory]
    [InlineData(0, "there is no channel")]
    [InlineData(InstrumentFile.MaxChannels + 1, "4096 channels at most")]
    public void TheNumberOfChannelsIsLimited(int count, string phrase)
    {
        var channels = string.Concat(Enumerable.Range(0, count).Select(k => $"[[channel]]\nname = 'C{k}'\n"));

        var error = Assert.Throws<InputException>(
            () => InstrumentFile.Parse($"sample_rate_hz = 1\n{channels}", "x", InstrumentUse.Emulating));

        Assert.Contains(phrase, error.Message, StringComparison.Ordinal);
    }
}
