using System.Text;
using PolActors.Readout;
using PolActors.Storage.Dirfiles;

namespace PolActors.Storage.Tests.Dirfiles;

public sealed class DirfileTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [FactNeeding(Needs.PyGetData)]
    public async Task Raw_and_derived_fields_read_as_in_GetData()
    {
        string[] types =
            ["INT8", "UINT8", "INT16", "UINT16", "INT32", "UINT32", "INT64", "UINT64", "FLOAT32", "FLOAT64"];
        var raw = "/VERSION 9\n" + string.Concat(types.Select(type => $"r{type} RAW {type} 4\n")) + """
            slow RAW INT16 1  # a comment
            /INCLUDE big/format pre_ _post
            /INCLUDE packed/format

            """;
        var derived = """
            gain CONST FLOAT64 2.5
            terms CARRAY FLOAT64 1 -2 0.5
            sum LINCOM 2 rINT16 gain 1 slow terms<1> 0
            scaled LINCOM rFLOAT32 2 3
            bits BIT rUINT16 2 3
            signed SBIT rUINT16 2 3
            product MULTIPLY slow rINT32
            ratio DIVIDE rINT32 rFLOAT64
            inverse RECIP rFLOAT64 gain
            curve POLYNOM rINT8 1 2 3
            later PHASE rINT32 3
            kelvin LINTERP rUINT8 table
            """;
        _folder.Write("table", "10 1\n50 3\n90 -4\n");
        _folder.Write("big/format", "/ENDIAN big\nx RAW INT32 2\n");
        _folder.Write("packed/format", "z RAW FLOAT64 1\n");
        await Python.RunAsync(
            """
            import gzip, os, sys, numpy as np
            os.chdir(sys.argv[1])
            random = np.random.default_rng(1)
            for kind in sys.argv[2:]:
                random.uniform(1 if kind[0] == 'U' else -120, 120, 40).astype(kind.lower()).tofile('r' + kind)
            np.arange(10, dtype='i2').tofile('slow')
            np.arange(-10, 10).astype('>i4').tofile('big/x')
            z = random.normal(size=10)
            z.tofile('packed/z')
            with gzip.open('z.gz', 'wb') as packed: packed.write(z.tobytes())
            """,
            [_folder.Path, .. types]);

        // Debian's GetData 0.11 takes derived fields only as metafields. We read plain lines, and gzip, alike.
        _folder.Write("format", raw + string.Concat(derived.Split('\n').Select(
            line => $"/META slow {line}\n/ALIAS {line.Split()[0]} slow/{line.Split()[0]}\n")));
        var expected = await GetData.ReadAsync(_folder.Path);
        AssertReads(expected, _folder.Path);
        _folder.Write("format", raw + derived);
        File.Delete(_folder["packed/z"]);
        File.Move(_folder["z.gz"], _folder["packed/z.gz"]);
        AssertReads(expected, _folder.Path);
    }

    [TheoryNeeding(Needs.PyGetData, Needs.SharedFolder)]
    [InlineData("kst_legacy")]
    [InlineData("tes_noise")]
    public async Task Real_dirfiles_read_as_in_GetData(string name)
    {
        var path = Repository.Shared("data", "dirfiles", name);

        AssertReads(await GetData.ReadAsync(path), path);
    }

    [FactNeeding(Needs.SharedFolder)]
    public void A_real_dirfile_with_files_missing_gives_what_it_has_and_names_the_rest()
    {
        using var dirfile = Dirfile.Open(Repository.Shared("data", "dirfiles", "kid_readout"));

        Assert.Equal(10_505, dirfile.FrameCount);
        Assert.Equal([-396, -410, -338], ReadAll(dirfile, "K158_I")[..3]);
        Assert.Contains(dirfile.Unreadable.Values, reason => reason.Contains("is missing", StringComparison.Ordinal));
    }

    [Fact]
    public void A_growing_field_is_read_to_its_last_whole_sample()
    {
        _folder.Write("format", "a RAW UINT16 1\n");
        File.WriteAllBytes(_folder["a"], [1, 0, 2]);
        using var dirfile = Dirfile.Open(_folder.Path);
        Assert.Equal([1], ReadAll(dirfile, "a"));

        File.AppendAllBytes(_folder["a"], [1]);

        Assert.Equal([1, 258], ReadAll(dirfile, "a"));
    }

    [Theory]
    [InlineData("utf-8", "\r\n")]
    [InlineData("utf-16", "\r")]
    public void A_format_saved_by_an_editor_reads_the_same(string encoding, string lineEnd)
    {
        var text = "a\tRAW UINT8 1 \n\nµ LINCOM a 2 0".ReplaceLineEndings(lineEnd);
        File.WriteAllText(_folder["format"], text, Encoding.GetEncoding(encoding));
        File.WriteAllBytes(_folder["a"], [21]);
        using var dirfile = Dirfile.Open(_folder.Path);

        Assert.Equal([42], ReadAll(dirfile, "µ"));
    }

    [Theory]
    [InlineData("a RAW INT24 1", "format:1:")]
    [InlineData("\na RAW INT16 0", "format:2: 0 should be from 1")]
    [InlineData("a RAW INT16 1", "is missing")]
    [InlineData("a LINCOM a 1 0", "derives from itself")]
    [InlineData("/INCLUDE format", "includes itself")]
    [InlineData("b CONST INT8 1", "there is no field a")]
    public void A_bad_format_is_explained(string format, string phrase)
    {
        _folder.Write("format", format);

        var error = Assert.Throws<InputException>(() =>
        {
            using var dirfile = Dirfile.Open(_folder.Path);
            dirfile.SampleCount("a");
        });

        Assert.Contains(phrase, error.Message, StringComparison.Ordinal);
    }

    private static double[] ReadAll(Dirfile dirfile, string name)
    {
        var values = new double[dirfile.SampleCount(name) + 1];
        return values[..dirfile.Read(name, 0, values)];
    }

    private static void AssertReads(Dictionary<string, double[]> expected, string path)
    {
        using var dirfile = Dirfile.Open(path);

        Assert.Equal(expected.Keys.Order(), dirfile.FieldNames.Order());
        Assert.All(expected, field => Assert.Equal(
            field.Value, ReadAll(dirfile, field.Key), (a, b) => Math.Abs(a - b) <= 1e-12 * (1 + Math.Abs(a))));
    }
}
