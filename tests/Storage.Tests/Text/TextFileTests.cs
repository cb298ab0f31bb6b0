using System.Text;
using PolActors.Readout;
using PolActors.Storage.Text;

namespace PolActors.Storage.Tests.Text;

public sealed class TextFileTests
{
    [Theory]
    [InlineData("utf-8", false, "\n")]
    [InlineData("utf-8", true, "\r\n")]
    [InlineData("utf-16", true, "\r\n")]
    [InlineData("utf-16", false, "\r")]
    [InlineData("utf-16BE", true, "\n")]
    [InlineData("utf-16BE", false, "\n")]
    [InlineData("utf-32", true, "\n")]
    [InlineData("latin1", false, "\r\r\n")]
    public void EveryWayOfSavingGivesTheSameText(string encodingName, bool isMarked, string lineEnd)
    {
        var encoding = Encoding.GetEncoding(encodingName);
        byte[] bytes = [.. isMarked ? encoding.Preamble : [], .. encoding.GetBytes($"5 µK{lineEnd}90°{lineEnd}")];

        Assert.Equal("5 µK\n90°\n", TextFile.Decode(bytes));
    }

    [Theory]
    [InlineData("absent", "no such file")]
    [InlineData("", "this is a folder")]
    [InlineData("binary", "not a text file")]
    [InlineData("large", "1 MiB at most")]
    public void WhatIsNoTextFileIsRefusedByName(string name, string phrase)
    {
        using var folder = new TempFolder();
        folder.Write("binary", new string('\0', 100));
        folder.Write("large", new string('a', (1 << 20) + 1));

        var message = Assert.Throws<InputException>(() => TextFile.Read(folder[name], limitMiB: 1)).Message;

        Assert.StartsWith(folder[name], message, StringComparison.Ordinal);
        Assert.Contains(phrase, message, StringComparison.Ordinal);
    }
}
