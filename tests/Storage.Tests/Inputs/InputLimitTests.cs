using System.IO.Compression;
using PolActors.Readout;
using PolActors.Storage.Dirfiles;
using PolActors.Storage.Dirfiles.Fields;
using PolActors.Storage.Fits;
using PolActors.Storage.Inputs;
using PolActors.Storage.Maps;
using PolActors.Storage.Numpy;
using PolActors.Storage.Runs;
using PolActors.Storage.Tables;
using PolActors.Storage.Text;
using PolActors.Storage.Toml;

namespace PolActors.Storage.Tests.Inputs;

/// <summary>Input past a limit of docs/limits.md is refused before it takes much memory.</summary>
public sealed class InputLimitTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [FactNeeding(Needs.Unix)]
    public void A_device_with_no_end_is_refused_by_every_reader()
    {
        const string Zeros = "/dev/zero";
        File.CreateSymbolicLink(_folder["link.json"], Zeros);

        AssertRefused(() => LinkRecord.Read(_folder.Path), "not a text file");
        AssertRefused(() => Table.Read(Zeros), "a line may have");
        AssertRefused(() => SkyFile.Read(Zeros), "not a FITS file");
        AssertRefused(() => SpectraFileReader.Read(Zeros), "cannot be read as noise spectra");
    }

    [FactNeeding(Needs.Unix)]
    public async Task A_pipe_with_no_writer_blocks_no_reader()
    {
        (await ChildProcess.RunAsync("mkfifo", [_folder["pipe"]])).AssertExit();
        _folder.Write("format", "/INCLUDE pipe\npipe RAW UINT8 1\ncurve LINTERP pipe pipe\n");
        using var dirfile = Dirfile.Open(_folder.Path);

        Assert.Equal((0, 0), (dirfile.SampleCount("pipe"), dirfile.Read("pipe", 0, new double[1])));
        AssertRefused(() => dirfile.SampleCount("curve"), "two points or more");
        AssertRefused(() => TextFile.Read(_folder["pipe"], 1), "nothing opened this pipe");
    }

    [Fact]
    public void Includes_that_fan_out_are_refused()
    {
        for (var level = 0; level < 30; level++)
        {
            _folder.Write(level == 0 ? "format" : $"f{level}", $"/INCLUDE f{level + 1}\n/INCLUDE f{level + 1}\n");
        }

        AssertRefused(() => Dirfile.Open(_folder.Path), "4096 files at most");
    }

    [Fact]
    public void Derived_fields_that_fan_out_are_refused()
    {
        var squares = Enumerable.Range(0, 60).Select(k => $"f{k + 1} MULTIPLY f{k} f{k}\n");
        _folder.Write("format", $"f0 RAW UINT8 1\n{string.Concat(squares)}");
        _folder.Write("f0", "\u0002");
        using var dirfile = Dirfile.Open(_folder.Path);

        Assert.Equal(1, dirfile.SampleCount("f11"));
        AssertRefused(() => dirfile.SampleCount("f12"), "too many other fields");
    }

    [Fact]
    public void A_long_namespace_is_not_copied_into_every_name()
    {
        _folder.Write("format", $"/NAMESPACE {new string('n', 100_000)}\n{Repeat("a b\n", 10_000)}");

        AssertRefused(() => Dirfile.Open(_folder.Path), "256 characters at most");
    }

    [Fact]
    public void A_gzipped_field_may_fill_only_its_share_of_the_disk()
    {
        using (var packed = new GZipStream(File.Create(_folder["a.gz"]), CompressionLevel.Optimal))
        {
            packed.Write(new byte[4 << 20]);
        }

        using var bomb = DataFile.At(_folder["a.gz"], isGzipped: true, new(allowanceBytes: 1 << 20), FileUse.HeldOpen);
        var ofLargeRun = new DecompressionQuota(allowanceBytes: 1 << 20);
        ofLargeRun.CountFile(1 << 20);
        using var flags = DataFile.At(_folder["a.gz"], isGzipped: true, ofLargeRun, FileUse.HeldOpen);

        AssertRefused(() => bomb.ByteCount, "gunzip it first");
        Assert.Equal(4 << 20, flags.ByteCount);
    }

    [Fact]
    public void An_npz_bomb_is_refused()
    {
        using var plain = new MemoryStream();
        using (var writer = new NpzWriter(plain))
        {
            writer.Add("a", "i4", [6 << 20], new int[6 << 20]);
        }

        using var packed = new MemoryStream();
        using (var from = new ZipArchive(plain))
        using (var to = new ZipArchive(packed, ZipArchiveMode.Create, leaveOpen: true))
        using (var entry = to.CreateEntry("a.npy", CompressionLevel.Optimal).Open())
        {
            from.Entries[0].Open().CopyTo(entry);
        }

        using var reader = new NpzReader(packed);
        var error = Assert.Throws<InvalidDataException>(() => reader.Numbers<int>("a", [NpzReader.Any]));
        Assert.Contains("unpacks to", error.Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("""{"frames_received": 1, "other": """, "[")]
    [InlineData("", """{"a": """)]
    public void Json_nested_thousands_deep_is_refused(string start, string level)
    {
        _folder.Write("link.json", start + Repeat(level, 50_000));

        AssertRefused(() => LinkRecord.Read(_folder.Path), "link.json:1:");
    }

    [Theory]
    [InlineData("null")]
    [InlineData("""{"frames_received": 1.5}""")]
    [InlineData("""{"frames_received": -1}""")]
    [InlineData("""{"frames_received": 1, "reconnects": 3e9}""")]
    [InlineData("""{"frames_received": 1, "gaps": [[1]]}""")]
    public void Json_with_a_value_out_of_range_is_refused(string text)
    {
        _folder.Write("link.json", text);

        AssertRefused(() => LinkRecord.Read(_folder.Path), "Correct it");
    }

    [Fact]
    public void Toml_with_millions_of_values_is_refused()
    {
        var text = $"x = [{Repeat("1,", 2_000_000)}]";

        AssertRefused(() => TomlFile.Parse(text, "x"), "values at most");
    }

    [Fact]
    public void A_wide_header_over_short_rows_does_not_fill_the_memory()
    {
        var path = _folder.Write("t", $"t{Repeat(",A", 2000)}\n{Repeat("1.5,2.5\n", 20_000)}");

        AssertRefused(() => Input.Open(path), "far short", maxMiB: 400);
    }

    private static string Repeat(string text, int count) => string.Concat(Enumerable.Repeat(text, count));

    private static void AssertRefused(Func<object?> read, string phrase, int maxMiB = 64)
    {
        var before = GC.GetAllocatedBytesForCurrentThread();

        var message = Assert.Throws<InputException>(read).Message;

        Assert.InRange((GC.GetAllocatedBytesForCurrentThread() - before) >> 20, 0, maxMiB);
        Assert.Contains(phrase, message, StringComparison.Ordinal);
    }
}
