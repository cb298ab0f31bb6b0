using System.Buffers.Binary;
using System.IO.Hashing;
using System.Text;
using PolActors.Storage.Dirfiles;
using PolActors.Storage.Dirfiles.Fields;
using PolActors.Storage.Text;

namespace PolActors.Storage.Runs;

/// <summary>
/// The samples of an unfinished run that <c>link.json</c> does not yet count. They are sound while the run grows, and
/// after its recorder is killed. After a power cut, a file may have its new length and zeros for its new bytes, and a
/// flag of zero means good. Nothing but the bytes tells these apart, so the recorder logs a checksum of each flush.
/// </summary>
internal static class UnsyncedTail
{
    /// <summary>The draft of <see cref="RunLayout.LostField"/>, which follows it after each sync.</summary>
    public const string LostName = "unsynced.lost";

    /// <summary>
    /// The number of raw files, and each one's name, bytes per sample and stride. Then, for each flush, the run's new
    /// length and the XXH3 of the new bytes of all those files in turn.
    /// </summary>
    public const string LogName = "unsynced.sums";

    private const int EntryBytes = 2 * sizeof(long);

    /// <summary>
    /// The samples that were synced, and those after them that match their checksums. Null for a run that was finished,
    /// and for any other dirfile.
    /// </summary>
    public static DirfileExtent? SoundExtent(string runPath)
    {
        long? Length(string name) => InputFile.Length(Path.Combine(runPath, name));
        if (Length(LostName) is not { } lostLength)
        {
            return null;
        }

        var synced = SidecarFile.Read(() => LinkRecord.Read(runPath)).Content?.SampleCount
            ?? Length(RunLayout.LostField) ?? 0;
        var (sound, leftOut) = (synced, lostLength - synced);
        try
        {
            if (Length(LogName) > 0)
            {
                using var log = new BinaryReader(new BufferedStream(OpenToRead(runPath, LogName)));
                var files = ReadHeader(log);

                // In the reverse of the order of writing, so that a run which grows meanwhile still adds up.
                var longest = files.Max(file => (Length(file.Name) ?? 0) / file.Width * file.Stride);
                lostLength = Length(LostName) ?? lostLength;
                var entries = EntriesAfter(synced, log);
                foreach (var (end, _) in entries.TakeWhile(entry => entry.End <= lostLength
                    && Checksum(runPath, files, sound, entry.End) == entry.Checksum))
                {
                    sound = end;
                }

                var isFlushing = lostLength == sound && entries.Exists(entry => entry.End >= longest);
                leftOut = isFlushing ? 0 : longest - sound;
            }
        }
        catch (Exception error) when (error is IOException or FormatException or UnauthorizedAccessException)
        {
            // The log was never synced either, so it may be damaged.
            leftOut = lostLength - sound;
        }

        var warning = leftOut <= 0 ? null : $"{runPath}: the recording was cut off, and its last {leftOut} samples had "
            + $"not reached the disk whole. They are left out, and the first {sound} are sound.";
        return Length(LostName) is null
            ? null
            : new DirfileExtent(RunLayout.LostField, Path.Combine(runPath, LostName), lostLength, sound, warning);
    }

    public static byte[] LogHeader(IReadOnlyList<(string Name, int Width, int Stride)> files)
    {
        using var bytes = new MemoryStream();
        using var log = new BinaryWriter(bytes, Encoding.UTF8);
        log.Write(files.Count);
        foreach (var (name, width, stride) in files)
        {
            log.Write(name);
            log.Write((byte)width);
            log.Write(stride);
        }

        return bytes.ToArray();
    }

    public static byte[] LogEntry(long sampleCount, ulong checksum)
    {
        var entry = new byte[EntryBytes];
        BinaryPrimitives.WriteInt64LittleEndian(entry, sampleCount);
        BinaryPrimitives.WriteUInt64LittleEndian(entry.AsSpan(sizeof(long)), checksum);
        return entry;
    }

    private static FileStream OpenToRead(string runPath, string name) => new(
        Path.Combine(runPath, name), FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, 0);

    private static List<(string Name, int Width, int Stride)> ReadHeader(BinaryReader log)
    {
        var (count, files) = (log.ReadInt32(), new List<(string, int, int)>());
        do
        {
            var (name, width, stride) = (log.ReadString(), log.ReadByte(), log.ReadInt32());
            files.Add(width > 0 && stride > 0 && (name == LostName || FieldNamer.IsSafe(name))
                ? (name, width, stride)
                : throw new FormatException("The log names no field."));
        }
        while (files.Count < count);
        return files;
    }

    /// <summary>Up to the first entry that is out of order, as one of zeros is.</summary>
    private static List<(long End, ulong Checksum)> EntriesAfter(long sampleCount, BinaryReader log)
    {
        List<(long, ulong)> entries = [];
        for (long left = (log.BaseStream.Length - log.BaseStream.Position) / EntryBytes, last = 0; left > 0; left--)
        {
            var (end, checksum) = (log.ReadInt64(), log.ReadUInt64());
            if (end <= last)
            {
                break;
            }

            if ((last = end) > sampleCount)
            {
                entries.Add((end, checksum));
            }
        }

        return entries;
    }

    /// <summary>Null if a file ends too soon.</summary>
    private static ulong? Checksum(
        string runPath, List<(string Name, int Width, int Stride)> files, long first, long end)
    {
        var (hash, buffer) = (new XxHash3(), new byte[1 << 16]);
        foreach (var (name, width, stride) in files)
        {
            if (!(InputFile.Length(Path.Combine(runPath, name)) / width >= end / stride))
            {
                return null;
            }

            using var file = OpenToRead(runPath, name);
            var endByte = end / stride * width;
            for (file.Position = first / stride * width; file.Position < endByte;)
            {
                var bytes = buffer.AsSpan(0, (int)Math.Min(buffer.Length, endByte - file.Position));
                file.ReadExactly(bytes);
                hash.Append(bytes);
            }
        }

        return hash.GetCurrentHashAsUInt64();
    }
}
