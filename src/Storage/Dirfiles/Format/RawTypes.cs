using PolActors.Protocols.Boards;

namespace PolActors.Storage.Dirfiles.Format;

/// <summary>What a format file calls each sample type.</summary>
internal static class RawTypes
{
    public static string NameOf(SampleType type) =>
        (type.IsFloat() ? "FLOAT" : type.Range().Min < 0 ? "INT" : "UINT") + (8 * type.StoredBytes());

    public static SampleType Parse(string name) => name switch
    {
        "UINT8" or "c" => SampleType.U8,
        "INT8" => SampleType.I8,
        "UINT16" or "u" => SampleType.U16,
        "INT16" or "s" => SampleType.I16,
        "UINT32" or "U" => SampleType.U32,
        "INT32" or "i" or "S" => SampleType.I32,
        "UINT64" => SampleType.U64,
        "INT64" => SampleType.I64,
        "FLOAT32" or "FLOAT" or "f" => SampleType.F32,
        "FLOAT64" or "DOUBLE" or "d" => SampleType.F64,
        _ => throw new FormatException($"{name} is no type of real numbers"),
    };
}
