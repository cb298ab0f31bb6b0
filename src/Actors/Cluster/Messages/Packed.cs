using System.Runtime.InteropServices;
using Google.Protobuf;

namespace PolActors.Actors.Cluster.Messages;

/// <summary>Long arrays of numbers as protobuf bytes, which are copied whole and not encoded one by one.</summary>
internal static class Packed
{
    public static ByteString From<T>(ReadOnlySpan<T> values)
        where T : unmanaged => ByteString.CopyFrom(MemoryMarshal.AsBytes(values));

    public static ReadOnlySpan<T> As<T>(this ByteString bytes)
        where T : unmanaged => MemoryMarshal.Cast<byte, T>(bytes.Span);
}
