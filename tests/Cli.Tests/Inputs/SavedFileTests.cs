using System.Text.Json;
using PolActors.Bench.Procedures;
using PolActors.Storage;
using PolActors.Storage.Credentials;
using PolActors.Storage.Inputs;
using PolActors.Storage.Instruments;
using PolActors.Storage.Maps;
using PolActors.Storage.Numpy;
using PolActors.Storage.Runs;
using PolActors.Storage.Spectra;
using PolActors.Storage.Tables;

namespace PolActors.Cli.Tests.Inputs;

/// <summary>Each reader gives the same however its file was saved, and explains any damage.</summary>
public sealed class SavedFileTests : IDisposable
{
    private const string Format = """
        /VERSION 9
        /ENDIAN little
        /FRAMEOFFSET 0
        index RAW UINT8 2
        /META index units STRING "µV rms"
        terms CARRAY FLOAT64 1 -2.5 0x10
        /INCLUDE more in. _2
        /ALIAS other index
        sum LINCOM 2 index terms<1> 1 in.slow_2 0.5 0
        bits BIT index 1 2
        ratio DIVIDE index in.slow_2
        later PHASE index 1
        curve POLYNOM index 1 2 3
        chosen INDIR bits terms
        kelvin LINTERP index table

        """;

    private const string Session = """
        {"source": "x", "started_utc": "2025-01-02T03:04:05Z", "steps": [{"name": "µ", "kind": "noise", "problem": null,
          "takes": [{"settings": {"LAMP": -1.5}, "first_sample": 4, "samples": 600}],
          "clock": [{"samples": 600, "host_s": 10.0}]}]}
        """;

    private static readonly Dictionary<string, string> Samples = new()
    {
        ["instrument.toml"] = SampleInstrument.EveryKey,
        ["format"] = Format,
        ["table"] = "# µV K\n0 1.5\n2 -3\n9 4\n",
        ["table.csv"] = "TIME (ms),I (µV)\n0,-1.5\n500,INF\n1000,4.0\n",
        ["spectra.txt"] = "# L TT EE BB TE\n2 1000.5 0.04 0 -2.5\n3 900 0.03 0 2\n",
        ["notes.json"] = """{"notes": [{"sample": 4, "text": "5 µK"}, {"sample": 2, "text": "on"}]}""",
        ["link.json"] = """{"frames_received": 50, "frames_lost": 4, "gaps": [[12, 4]], "sample_rate_hz": 60.0}""",
        ["runs/session.json"] = Session,
        ["token"] = "0123456789abcdefI\n",
    };

    private readonly TempFolder _temp = new();

    public static TheoryData<string> Names => [.. Samples.Keys];

    private string Folder => _temp[SavedText.Folder];

    public void Dispose() => _temp.Dispose();

    [Theory]
    [MemberData(nameof(Names))]
    public void However_a_file_is_saved_it_reads_the_same(string name) =>
        SavedText.AssertAlwaysReadsTheSame(Samples[name], Prepare(name), () => Describe(name));

    [Theory]
    [MemberData(nameof(Names))]
    public void A_damaged_file_is_read_or_explained(string name)
    {
        var path = Prepare(name);
        Fuzz.Text(Samples[name], text =>
        {
            // Overwriting a file makes ext4 wait for the disk.
            File.Delete(path);
            File.WriteAllText(path, text);
            Describe(name);
        });
    }

    [Fact]
    public void Damaged_noise_spectra_are_read_or_explained()
    {
        using var sound = new MemoryStream();
        using (var file = new NpzWriter(sound))
        {
            file.Add<int>("noise_format", "i4", [], [StoredFormat.MapSpectra.Version]);
            file.Add<double>("sample_rate_hz", "f8", [], [60.0]);
            file.Add("streams", ["A"]);
            file.Add<int>("samples", "i4", [1], [600]);
            file.Add<double>("frequency_hz", "f8", [1, 2], [1.0, 2.0]);
            file.Add<int>("modes", "i4", [1, 2], [10, 10]);
            file.Add<int>("group", "i4", [1, 1], new int[1]);
            file.Add<float>("spectra", "c8", [1, 2, 1, 1], [1f, 0f, 2f, 0f]);
        }

        Fuzz.Bytes(sound.ToArray(), cases: 1000, read: bytes =>
        {
            File.Delete(_temp["noise.npz"]);
            File.WriteAllBytes(_temp["noise.npz"], bytes);
            SpectraFileReader.Read(_temp["noise.npz"]);
        });
    }

    [Fact]
    public void A_certificate_reads_the_same_however_it_is_saved_and_its_damage_is_explained()
    {
        var (pem, path) = (CredentialFiles.CreatePem(), Path.Combine(Folder, "pem"));
        string Thumbprint()
        {
            using var certificate = CredentialFiles.ReadAll(path)[0];
            return certificate.Thumbprint;
        }

        SavedText.AssertAlwaysReadsTheSame(pem, path, Thumbprint);
        File.WriteAllText(path, pem.Remove(100, 4));
        Assert.Throws<Readout.InputException>(Thumbprint);
    }

    private static string Export(string path)
    {
        using var input = Input.Open(path, rateHz: 2);
        return JsonSerializer.Serialize(input.Fields.Select(field =>
        {
            var values = new double[16];
            var count = input.ReadMasked(field, 0, values);
            return new { field, Bits = Array.ConvertAll(values[..count], BitConverter.DoubleToInt64Bits) };
        }));
    }

    private string Prepare(string name)
    {
        string Write(string file, string text) => _temp.Write(Path.Combine(SavedText.Folder, file), text);
        if (name is "format" or "table")
        {
            Write("format", name == "table" ? "kelvin LINTERP index table\nindex RAW UINT8 2\n" : Format);
            Write("table", Samples["table"]);
            Write("more", "slow RAW UINT8 1\n");
            Write("index", "\u0001\u0002\u0003\u0004");
            Write("slow", "\u0005\u0006");
        }

        return Write(name, Samples[name]);
    }

    private string Describe(string name)
    {
        var path = Path.Combine(Folder, name);
        return name switch
        {
            "instrument.toml" => InstrumentFile.Format(InstrumentFile.Read(path, InstrumentUse.Mapping)),
            "format" => Export(Folder),
            "table" => Kelvin(),
            "table.csv" => Export(path),
            "spectra.txt" => JsonSerializer.Serialize(SpectraTable.Read(Table.Read(path)).TE),
            "notes.json" => RunJson.Format(RunNotes.Read(Folder)),
            "link.json" => LinkRecord.Read(Folder)!.ToJson(),
            "token" => CredentialFiles.FindToken(path)!.Secret,
            _ => RunJson.Format(SessionRecord.Read(Folder).Steps.Select(step => step.Takes.Sum(take => take.Samples))),
        };
    }

    private string Kelvin()
    {
        using var input = Input.Open(Folder, fields: ["kelvin"]);
        return string.Join(' ', input.ReadAllMasked(input.Fields[0]).Select(BitConverter.DoubleToUInt64Bits));
    }
}
