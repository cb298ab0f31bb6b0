using System.Text;
using System.Text.RegularExpressions;
using PolActors.Readout;

namespace PolActors.Support;

/// <summary>Damages a file in the same ways on every run. Its reader may accept or refuse it, but not crash.</summary>
public static partial class Fuzz
{
    private static readonly string[] Tokens =
    [
        "", "0", "-1", "0.5", "1e308", "1e-320", "2147483648", "9223372036854775807", "nan", "inf", "null", "true",
        "[]", "[null]", "{}", "[[", "]", "\"\"", "\"", "'", "\\", "\\0", "\\ud800", "/", ".", ",", "=", "#", "\n",
        "\0", "é",
    ];

    [GeneratedRegex(@"""[^""\n]*""|[\w.+/-]+|\S")]
    private static partial Regex Word { get; }

    /// <summary>Swaps words for others of the text or for awkward ones, and drops or repeats lines.</summary>
    public static void Text(string valid, Action<string> read, int cases = 300)
    {
        var words = Word.Matches(valid);
        Run(valid, read, cases, text => text, (text, random) =>
        {
            var (word, other) = (words[random.Next(words.Count)], words[random.Next(words.Count)].Value);
            var at = Math.Min(word.Index, text.Length);
            var (before, after) = (text[..at], text[Math.Min(at + word.Length, text.Length)..]);
            var line = text[(before.LastIndexOf('\n') + 1)..].Split('\n')[0] + "\n";
            return random.Next(8) switch
            {
                0 => text.Replace(line, "\n", StringComparison.Ordinal),
                1 => $"{text}\n{line}",
                2 => before + after[Math.Max(0, after.IndexOf('\n'))..],
                3 or 4 => before + other + after,
                _ => before + Tokens[random.Next(Tokens.Length)] + after,
            };
        });
    }

    /// <summary>Changes single bytes, or cuts the file short.</summary>
    public static void Bytes(byte[] valid, Action<byte[]> read, int cases = 300) =>
        Run(valid, read, cases, Encoding.Latin1.GetString, (bytes, random) =>
        {
            var (copy, at) = (bytes.ToArray(), random.Next(bytes.Length));
            copy[at] = (byte)(random.Next(2) == 0 ? random.Next(256) : "0129 -\0\u00FF"[random.Next(8)]);
            return random.Next(20) == 0 ? copy[..(at + 1)] : copy;
        });

    private static void Run<T>(T valid, Action<T> read, int cases, Func<T, string> show, Func<T, Random, T> damage)
    {
        read(valid);
        var (random, refused) = (new Random(1), 0);
        for (var k = 0; k < cases; k++)
        {
            var damaged = Enumerable.Range(0, 1 + (k % 3)).Aggregate(valid, (file, _) => damage(file, random));
            var error = Record.Exception(() => read(damaged));
            if (error is not (null or InputException))
            {
                Assert.Fail($"Case {k}: {error}\n{show(damaged)}");
            }

            refused += error is null ? 0 : 1;
        }

        Assert.InRange(refused, 1, cases);
    }
}
