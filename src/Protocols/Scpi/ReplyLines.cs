using System.Runtime.InteropServices;
using System.Text;
using System.Text.RegularExpressions;

namespace PolActors.Protocols.Scpi;

/// <summary>Splits what an instrument sends into lines, and leaves out empty ones, prompts and echoes.</summary>
internal sealed partial class ReplyLines(bool mayEcho)
{
    /// <summary>A longer line is dropped. Both limits are conventions.</summary>
    public const int MaxLineBytes = 4096;

    private const int MaxUnechoed = 64;

    private readonly List<byte> _line = [];
    private readonly List<string> _unechoed = [];
    private bool _isSkipping;

    /// <summary>Such as <c>&gt;</c>, <c>SCPI&gt; </c>, and the <c>=&gt;</c> of Fluke's meters.</summary>
    [GeneratedRegex(@"\A\s*(([=!?]?>+|\w+>(?=\s|\z))\s*)*")]
    private static partial Regex Prompt { get; }

    /// <summary>Notes a command that is about to be sent. A line that has begun is no reply to it.</summary>
    /// <param name="isQuiet">The instrument has stopped sending, so what it left unfinished is a prompt.</param>
    public void Expect(string command, bool isQuiet)
    {
        _isSkipping = !isQuiet && (_isSkipping || _line.Count > 0);
        _line.Clear();
        if (mayEcho)
        {
            _unechoed.Add(command.Trim());
            _unechoed.RemoveRange(0, Math.Max(0, _unechoed.Count - MaxUnechoed));
        }
    }

    /// <summary>Returns the lines that these bytes complete.</summary>
    public List<string> Add(ReadOnlySpan<byte> bytes)
    {
        var replies = new List<string>();
        foreach (var next in bytes)
        {
            if (next is not ((byte)'\r' or (byte)'\n'))
            {
                _isSkipping |= _line.Count == MaxLineBytes;
                _line.AddRange(_isSkipping ? [] : [next]);
                continue;
            }

            var text = Prompt.Replace(Encoding.UTF8.GetString(CollectionsMarshal.AsSpan(_line)), "").TrimEnd();
            if (!_isSkipping && text != "" && !IsEcho(text))
            {
                // Commands are obeyed in order, so only the last may be yet to echo.
                _unechoed.RemoveRange(0, Math.Max(0, _unechoed.Count - 1));
                replies.Add(text);
            }

            _line.Clear();
            _isSkipping = false;
        }

        return replies;
    }

    // Any marks before the command are a prompt of some other kind.
    private bool IsEcho(string text)
    {
        var index = _unechoed.FindIndex(command => text.EndsWith(command, StringComparison.OrdinalIgnoreCase)
            && !text[..^command.Length].Any(char.IsLetterOrDigit));
        _unechoed.RemoveRange(0, index + 1);
        return index >= 0;
    }
}
