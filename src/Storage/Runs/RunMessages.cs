using System.Globalization;
using System.Text;
using PolActors.Storage.Output;

namespace PolActors.Storage.Runs;

/// <summary>
/// A run's <c>messages.txt</c>: the lines of a text board that were no samples. Each is written after the length that
/// the run then had, and a tab.
/// </summary>
internal sealed class RunMessages(string runPath, Disk disk)
{
    public const string NameInRun = "messages.txt";

    private readonly string _path = Path.Combine(runPath, NameInRun);
    private readonly StringBuilder _pending = new();
    private bool _isUnsynced;

    public void Add(long sample, string line)
    {
        _pending.Append(CultureInfo.InvariantCulture, $"{sample}\t");
        foreach (var character in line)
        {
            // Noise must not steer the terminal of whoever prints the file.
            _pending.Append(char.IsControl(character) && character != '\t' ? '\uFFFD' : character);
        }

        _pending.Append('\n');
    }

    public void Flush()
    {
        if (_pending.Length > 0)
        {
            File.AppendAllBytes(_path, Encoding.UTF8.GetBytes(_pending.ToString()));
            _pending.Clear();
            Volatile.Write(ref _isUnsynced, true);
        }
    }

    /// <summary>Another thread may call it.</summary>
    public void Sync()
    {
        if (Interlocked.Exchange(ref _isUnsynced, false))
        {
            disk.SyncNew(_path);
        }
    }
}
