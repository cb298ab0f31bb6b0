using System.Globalization;
using System.IO.Compression;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.RegularExpressions;
using PolActors.Storage.Text;

namespace PolActors.Storage.Numpy;

/// <summary>
/// Reads the plain arrays of a file from <c>numpy.savez</c> or <c>savez_compressed</c>. A malformed file throws an <see
/// cref="InvalidDataException"/> or an <see cref="IOException"/>.
/// </summary>
internal sealed partial class NpzReader(Stream stream) : IDisposable
{
    public const int MaxBytes = 1 << 30;
    public const int MaxStrings = 1 << 16;

    /// <summary>In a shape, stands for any size.</summary>
    public const int Any = -1;

    private readonly ZipArchive _zip = new(stream, ZipArchiveMode.Read, leaveOpen: true);
    private readonly long _fileBytes = stream.Length;

    /// <summary>In row-major (C) order. A complex number is its real and imaginary parts.</summary>
    /// <param name="shape">The required shape.</param>
    public T[] Numbers<T>(string name, int[] shape, bool isComplex = false)
        where T : struct, INumber<T>
    {
        var (type, _, bytes) = Read(name, shape);
        return (type, isComplex) switch
        {
            ("f4", false) or ("c8", true) => Convert<float, T>(bytes),
            ("f8", false) or ("c16", true) => Convert<double, T>(bytes),
            ("i4", false) => Convert<int, T>(bytes),
            ("i8", false) => Convert<long, T>(bytes),
            _ => throw new InvalidDataException($"{name} holds {type}, not {(isComplex ? "complex" : "real")} numbers"),
        };
    }

    public string[] Strings(string name) => Read(name, [Any]) is (['U', ..], > 0 and var itemBytes, var bytes)
        && bytes.Length / itemBytes <= MaxStrings
        ? [.. bytes.Chunk(itemBytes).Select(text => Encoding.UTF32.GetString(text).TrimEnd('\0'))]
        : throw new InvalidDataException($"{name} holds no text, or over {MaxStrings} texts");

    public void Dispose() => _zip.Dispose();

    private static TTo[] Convert<TFrom, TTo>(byte[] bytes)
        where TFrom : struct, INumber<TFrom>
        where TTo : struct, INumber<TTo>
    {
        var values = new TTo[bytes.Length / Unsafe.SizeOf<TFrom>()];
        var stored = MemoryMarshal.Cast<byte, TFrom>(bytes);
        for (var k = 0; k < values.Length; k++)
        {
            values[k] = TTo.CreateSaturating(stored[k]);
        }

        return values;
    }

    private static int Number(Capture digits) => int.Parse(digits.ValueSpan, CultureInfo.InvariantCulture);

    [GeneratedRegex(@"^\{'descr': '<(?<type>[fciU](?<width>[0-9]{1,4}))', 'fortran_order': (?<byColumns>True|False), "
        + @"'shape': \((?:(?<size>[0-9]{1,9})(?:, ?|(?=\)))){0,8}\)")]
    private static partial Regex Header { get; }

    /// <summary>numpy saves a transposed array in column-major (Fortran) order.</summary>
    private static byte[] ToRowMajor(byte[] bytes, int[] shape, int itemBytes)
    {
        var reordered = new byte[bytes.Length];
        for (var item = 0; item < bytes.Length / itemBytes; item++)
        {
            var (rest, index) = (item, 0);
            foreach (var size in shape)
            {
                (rest, index) = (rest / size, index * size + rest % size);
            }

            bytes.AsSpan(item * itemBytes, itemBytes).CopyTo(reordered.AsSpan(index * itemBytes));
        }

        return reordered;
    }

    private (string Type, int ItemBytes, byte[] Bytes) Read(string name, int[] wanted)
    {
        var entry = _zip.GetEntry($"{name}.npy") ?? throw new InvalidDataException($"it has no array named {name}");
        using var file = new BinaryReader(entry.Open());
        var isArray = file.ReadBytes(8).AsSpan().SequenceEqual([.. NpzWriter.Magic, (byte)1, (byte)0]);
        var header = Header.Match(isArray ? Encoding.ASCII.GetString(file.ReadBytes(file.ReadUInt16())) : "");
        if (!header.Success)
        {
            throw new InvalidDataException($"{name} is not a plain little-endian array");
        }

        int[] shape = [.. header.Groups["size"].Captures.Select(Number)];
        if (shape.Length != wanted.Length
            || shape.Zip(wanted).Any(axis => axis.Second is not Any && axis.First != axis.Second))
        {
            throw new InvalidDataException($"{name} has the shape ({string.Join(", ", shape)}), unlike the others");
        }

        var type = header.Groups["type"].Value;
        var itemBytes = Number(header.Groups["width"]) * (type[0] == 'U' ? sizeof(int) : 1);
        var length = shape.Aggregate((double)itemBytes, (product, size) => product * size);
        if (length is 0 or > MaxBytes || length > entry.Length)
        {
            throw new InvalidDataException($"{name} is empty, cut short or over 1 GiB");
        }

        if (length > InputFile.MaxDecompressedBytes(Math.Min(entry.CompressedLength, _fileBytes)))
        {
            throw new InvalidDataException($"{name} unpacks to over {InputFile.MaxCompressionRatio} times its size");
        }

        var bytes = new byte[(int)length];
        file.BaseStream.ReadExactly(bytes);
        var isColumnMajor = header.Groups["byColumns"].Value == "True";
        return (type, itemBytes, isColumnMajor ? ToRowMajor(bytes, shape, itemBytes) : bytes);
    }
}
