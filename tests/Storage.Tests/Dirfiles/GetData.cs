using System.Runtime.InteropServices;

namespace PolActors.Storage.Tests.Dirfiles;

/// <summary>The reference implementation of dirfiles.</summary>
internal static class GetData
{
    /// <summary>Every stream but INDEX, bit for bit.</summary>
    public static async Task<Dictionary<string, double[]>> ReadAsync(string path)
    {
        const string Script = """
            import base64, json, sys, pygetdata as gd
            d = gd.dirfile(sys.argv[1], gd.RDONLY)
            read = lambda name: d.getdata(name, gd.FLOAT64, first_frame=0, num_frames=d.nframes)
            print(json.dumps({name.decode(): base64.b64encode(read(name).tobytes()).decode()
                              for name in d.vector_list() if name != b'INDEX'}))
            """;
        var fields = await Python.JsonAsync<Dictionary<string, byte[]>>(Script, path);
        return fields.ToDictionary(
            field => field.Key, field => MemoryMarshal.Cast<byte, double>(field.Value).ToArray());
    }
}
