using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;

namespace PolActors.Support;

/// <summary>One text as different people's editors, scripts and computers would save and read it.</summary>
public static partial class SavedText
{
    /// <summary>A folder's name that is awkward in a path.</summary>
    public const string Folder = "Größe İı 2";

    [GeneratedRegex(@"(?<=[=:,\[]\s*-?[0-9]+)\.0(?=\s*[,\]}\n#])")]
    private static partial Regex PointZero { get; }

    [GeneratedRegex(@"(?<=[=:,\[]\s*-?[0-9]+)(?=\s*[,\]}\n#])")]
    private static partial Regex EndOfWhole { get; }

    /// <summary>Saves the text at the path in each way, and expects the same description of what was read.</summary>
    public static void AssertAlwaysReadsTheSame(string text, string path, Func<string> describe)
    {
        var windows = text.ReplaceLineEndings("\r\n");
        (string Culture, string Text, Encoding Encoding)[] ways =
        [
            ("", text, new UTF8Encoding(false)),
            ("de-DE", text, Encoding.UTF8),
            ("tr-TR", windows, Encoding.Unicode),
            ("sv-SE", text, Encoding.BigEndianUnicode),
            ("tr-TR", windows, new UnicodeEncoding(bigEndian: false, byteOrderMark: false)),
            ("de-DE", windows, Encoding.Latin1),
            ("", text.TrimEnd().ReplaceLineEndings("\r"), Encoding.UTF8),
            ("de-DE", PointZero.Replace(text, ""), Encoding.UTF8),
            ("tr-TR", EndOfWhole.Replace(text, ".0"), Encoding.UTF8),
        ];
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        var results = Array.ConvertAll(ways, way =>
        {
            File.WriteAllText(path, way.Text, way.Encoding);
            return InCulture(way.Culture, describe);
        });

        Assert.All(results, result => Assert.Equal(results[0], result));
    }

    public static T InCulture<T>(string name, Func<T> work)
    {
        var own = CultureInfo.CurrentCulture;
        CultureInfo.CurrentCulture = new CultureInfo(name);
        try
        {
            return work();
        }
        finally
        {
            CultureInfo.CurrentCulture = own;
        }
    }
}
