using System.IO.Compression;
using System.Runtime.InteropServices;
using System.Text;

namespace PolActors.Storage.Numpy;

/// <summary>Writes what <c>numpy.savez</c> does: a zip of arrays in version 1.0 of the .npy format.</summary>
internal sealed class NpzWriter(Stream stream) : IDisposable
{
    private const int HeaderAlignment = 64;

    /// <summary>The zip format's epoch, so that the same arrays give the same bytes.</summary>
    private static readonly DateTimeOffset ZipEpoch = new(1980, 1, 1, 0, 0, 0, TimeSpan.Zero);

    private readonly ZipArchive _zip = new(stream, ZipArchiveMode.Create, leaveOpen: true);

    public static ReadOnlySpan<byte> Magic => [0x93, (byte)'N', (byte)'U', (byte)'M', (byte)'P', (byte)'Y'];

    /// <param name="type">As numpy spells it, such as f8.</param>
    /// <param name="parts">All the numbers, in row-major (C) order, in arrays of any length.</param>
    public void Add<T>(string name, string type, int[] shape, params IEnumerable<T[]> parts)
        where T : struct
    {
        var entry = _zip.CreateEntry($"{name}.npy", CompressionLevel.NoCompression);
        entry.LastWriteTime = ZipEpoch;
        using var file = new BinaryWriter(entry.Open());
        var sizes = string.Concat(shape.Select(size => $"{size},"));
        var header = $"{{'descr': '<{type}', 'fortran_order': False, 'shape': ({sizes}), }}";
        var padding = -(Magic.Length + 4 + header.Length + 1) & (HeaderAlignment - 1);
        file.Write([.. Magic, 1, 0]);
        file.Write((ushort)(header.Length + padding + 1));
        file.Write(Encoding.ASCII.GetBytes($"{header}{new string(' ', padding)}\n"));
        foreach (var part in parts)
        {
            file.Write(MemoryMarshal.AsBytes(part.AsSpan()));
        }
    }

    public void Add(string name, IReadOnlyList<string> texts)
    {
        var width = Math.Max(1, texts.Max(text => text.EnumerateRunes().Count()));
        Add(name, $"U{width}", [texts.Count], texts.Select(text =>
        {
            var bytes = new byte[sizeof(int) * width];
            Encoding.UTF32.GetBytes(text, bytes);
            return bytes;
        }));
    }

    public void Dispose() => _zip.Dispose();
}
