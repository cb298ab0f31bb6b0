using System.IO.Compression;

namespace PolActors.Storage.Text;

/// <summary>Streams the lines of a text file, plain or gzipped, decoded as in <see cref="TextFile"/>.</summary>
internal sealed class TextLines : IDisposable
{
    public const int MaxLineLength = 1 << 20;
    public const int MaxPipeMiB = 1024;

    private readonly string _path;
    private readonly Stream _file;
    private readonly PeekedStream _stored;
    private readonly GZipStream? _gzip;
    private readonly char[] _buffer = new char[2 * MaxLineLength];
    private readonly StreamReader _reader;
    private long _charsRead;
    private int _start;
    private int _end;

    private TextLines(string path, Stream file)
    {
        (_path, _file) = (path, file);
        _stored = new PeekedStream(file);
        _gzip = _stored.Start is [0x1F, 0x8B, ..] ? new GZipStream(_stored, CompressionMode.Decompress) : null;
        var text = _gzip is null ? _stored : new PeekedStream(_gzip);
        var start = text.Start;

        // The sample must not end in the middle of a character.
        var encoding = TextFile.DetectEncoding(start[..(start.LastIndexOfAnyInRange<byte>(0, 127) + 1)]);
        IsEncodingGuessed = encoding.IsSingleByte;
        _reader = new StreamReader(text, encoding, detectEncodingFromByteOrderMarks: true, bufferSize: 1 << 16);
    }

    /// <summary>The file is in some code page, so any character past ASCII may be the wrong one.</summary>
    public bool IsEncodingGuessed { get; }

    /// <summary>Of the line last read, from 1.</summary>
    public long LineNumber { get; private set; }

    /// <summary>The line last read has no line end, so its writer may have been cut off.</summary>
    public bool IsUnterminated { get; private set; }

    public static TextLines Open(string path)
    {
        var file = InputFile.Open(path);
        try
        {
            return new TextLines(path, file);
        }
        catch
        {
            file.Dispose();
            throw;
        }
    }

    /// <param name="line">Valid until the next call.</param>
    public bool TryRead(out ReadOnlySpan<char> line)
    {
        int length;
        do
        {
            length = _buffer.AsSpan(_start.._end).IndexOfAny('\n', '\r');
            if ((length < 0 ? _end - _start : length) > MaxLineLength)
            {
                throw InputException.At(
                    _path, LineNumber + 1,
                    $"a line may have {MaxLineLength} characters at most. Check that this is a table.");
            }
        }
        while ((length < 0 || _start + length + 1 == _end) && Refill());

        IsUnterminated = length < 0;
        line = _buffer.AsSpan(_start, IsUnterminated ? _end - _start : length);
        _start += line.Length;
        _start += IsUnterminated ? 0 : _buffer.AsSpan(_start.._end) is ['\r', '\n', ..] ? 2 : 1;
        line = line.TrimStart('\uFEFF').TrimEnd('\0').TrimEnd('\u001A');
        LineNumber++;
        return !IsUnterminated || !line.IsEmpty;
    }

    public void Dispose()
    {
        _reader.Dispose();
        _gzip?.Dispose();
        _stored.Dispose();
        _file.Dispose();
    }

    private bool Refill()
    {
        _buffer.AsSpan(_start.._end).CopyTo(_buffer);
        (_start, _end) = (0, _end - _start);
        var count = _reader.Read(_buffer, _end, 1 << 16);
        (_end, _charsRead) = (_end + count, _charsRead + count);
        if (!_file.CanSeek && _stored.Position >> 20 >= MaxPipeMiB)
        {
            throw InputException.In(_path, $"a pipe may bring {MaxPipeMiB} MiB at most. Save the table as a file.");
        }

        return _charsRead <= InputFile.MaxDecompressedBytes(_stored.Position)
            ? count > 0
            : throw InputException.In(
                _path, $"it unpacks to over {InputFile.MaxCompressionRatio} times its size. "
                    + "If that is right, gunzip it first.");
    }
}
