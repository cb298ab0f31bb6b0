using System.Globalization;
using System.IO.Compression;
using System.Text;
using CsCheck;
using PolActors.Readout;
using PolActors.Storage.Inputs;
using PolActors.Storage.Tables;
using PolActors.Storage.Tables.Cells;

namespace PolActors.Storage.Tests.Tables;

public sealed class TableTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    /// <summary>Each holds 23.9, −1.5 and 4 at 2 Hz.</summary>
    public static TheoryData<string, string> Layouts => new()
    {
        { "A", "time_ms,A\r\n0,23.9\r\n\r\n500,-1.5\r\n1000,4" },
        { "A", "Run 3\nZeit;A;\ns;V;\n0;23,9;\n;;\n0,5;-1,5;\n1;4;\n" },
        { "A (V)", "# note\n# t (s)  A (V)\n0 23,9\n0,5   -1,5 # here\n1\t4\n" },
        { "A", "t,A\n0,\"23,9\"\n\"0,5\",\"-1,5\"\n1,4\nMean,8.8\n" },
        { "A", "t,A\n0.0 s,23.9\n0.5 s,-1.5\n1.0 s,4\n" },
        { "column2", "0\t23.9\n0.5\t-1.5\n1\t4\n" },
        { "A", "Sample rate: 2 Hz\nA\n23,9\n-1,5\n4\n" },
        { "A", "When,A\n31/01/2024 23:59:59.5,23.9\n01/02/2024 00:00:00,-1.5\n01/02/2024 00:00:00.5,4\n" },
        { "CH1", "X,CH1,Start,Increment,\nSequence,Volt,-1e0,5e-1,\n22,23.9,\n23,-1.5,\n24,4,\n" },
        { "CH1V", "CH1V,t0 =-2e-03, tInc = 5e-01,\n23.9,,\n-1.5,,\n4,,\n" },
        { "1", "x-axis,1\nsecond,Volt\n+0E+00,+23.9E+00\n+500E-03,-1.5E+00\n+1E+00,+4E+00\n" },
        { "column5", "Record Length,3,,0,23.9,\nSample Interval,0.5,,0.5,-1.5,\n,,,1,4,\n" },
        { "CH1", "Record Length,Analog:3\nSource,CH1\nSecond,Value\n0,23.9\n0.5,-1.5\n1,4\n" },
        { "Ampl", "LECROY,1,Waveform\nSegments,1,SegmentSize,3\nTime,Ampl\n0,23.9\n0.5,-1.5\n1,4\n" },
        { "Channel A", "Time;Channel A\n(ms);(V)\n\n0,0;23,9\n500,0;-1,5\n1000,0;4,0\n" },
        { "C1 in V", "in s,C1 in V\n0,23.9\n0.5,-1.5\n1,4\n" },
        { "Trace 1: Gain", "Time (s);Trace 1: Gain\n0;23,9\n0,5;-1,5\n1;4\n" },
        { "U", "t;U\n0,0 s;23,900 V\n0,5 s;-1,500 V\n1,0 s;4,000 V\n" },
        { "CH1", "Source,CH1,\nMode,Detail,\nWaveform Data,\n0,23.9,\n0.5,-1.5,\n1,4,\n" },
        { "CH1", "Source,CH1,\nSampling Period,0.5,\nWaveform Data,\n23.9,\n-1.5,\n4,\n" },
        { "CH1", "TraceName,CH1\nBlockSize,3\nVUnit,V\nHResolution,5E-01\nHUnit,s\n,23.9\n,-1.5\n,4\n" },
        { "A", "TOA5,CR6\nTIMESTAMP,A\nTS,mV\n,Smp\n12:00:00,23.9\n12:00:00.5,-1.5\n12:00:01,4\n" },
        { "A", $"{Segment}\t23,9\n\t-1,5\n\t\n{Segment}\t4\n" },
    };

    private static string Segment => "Channels\t1\nDelta_X\t0,5\n***End_of_Header***\nX_Value\tA\tComment\n";

    [Theory]
    [MemberData(nameof(Layouts))]
    public void Each_layout_gives_the_same_samples(string name, string text)
    {
        foreach (var encoding in new[] { Encoding.UTF8, Encoding.BigEndianUnicode })
        {
            File.WriteAllText(_folder["t"], text, encoding);
            using var input = Input.Open(_folder["t"]);

            var field = Assert.Single(input.Fields);
            Assert.Equal((name, 2), (field.Name, input.RateHz(field)));
            Assert.Equal([23.9, -1.5, 4], input.ReadAllMasked(field));
        }
    }

    [Theory]
    [InlineData("23,9\n24,1\n", "--decimal comma")]
    [InlineData("t,A\n0,23,9\n1,24,1\n", "commas may be decimal")]
    [InlineData("t\tA\n0\t999\n1\t1,200\n", "--decimal point")]
    [InlineData("t,A\n0,1\n1,2\n2,23,9\n3,4\n4,5\n", "t:4: this row has more cells")]
    [InlineData("t,A\nabout 0,1.5\n1,2\n2,3\n", "t:2:")]
    public void What_is_in_doubt_is_refused(string text, string phrase) => Assert.Contains(phrase, Refusal(text));

    [Fact]
    public void A_stray_byte_never_changes_a_number()
    {
        foreach (var stray in Enumerable.Range(128, 128))
        {
            File.WriteAllBytes(_folder["t"], [.. "t;A\n0;1\n1;12"u8, (byte)stray, .. "\n2;3\n3;4\n"u8]);
            Assert.Contains("t:3:", Assert.Throws<InputException>(() => Table.Read(_folder["t"])).Message);
        }
    }

    [Fact]
    public void A_count_of_the_rows_is_a_field_but_no_signal()
    {
        using var input = Input.Open(_folder.Write("t", "Sample,t,A\n1,0,5\n2,0.1,3\n3,0.2,4\n"));

        Assert.Equal(["Sample", "A"], input.Fields.Select(field => field.Name));
        Assert.Equal("A", Assert.Single(input.Signals).Name);
    }

    [Fact]
    public void A_gap_is_reported_and_leaves_the_rate()
    {
        using var input = Input.Open(_folder.Write("t", "t,A\n0,1\n0.1,1\n0.2,1\n0.9,1\n1,1\n"));

        Assert.Equal(10, input.RateHz(input.Fields[0]));
        Assert.Contains("uneven", Assert.Single(input.Warnings));
    }

    [Fact]
    public void An_endless_line_and_a_gzip_bomb_are_refused()
    {
        Assert.Contains("a line may have", Refusal(new string('1', 3 << 20)));
        using (var packed = new GZipStream(File.Create(_folder["t"]), CompressionLevel.Optimal))
        {
            packed.Write(Encoding.ASCII.GetBytes(new string('\n', 24 << 20)));
        }

        Assert.Contains("unpacks to", Assert.Throws<InputException>(() => Table.Read(_folder["t"])).Message);
    }

    [Fact]
    public void Numbers_are_read_to_the_nearest_double() =>
        Gen.Select(Gen.Double[-1e9, 1e9], Gen.Int[1, 17]).Check(each =>
    {
        var text = each.Item1.ToString($"G{each.Item2}", CultureInfo.InvariantCulture);
        Assert.True(PlainNumber.TryParse(text, '.', out var value));
        Assert.Equal(double.Parse(text, CultureInfo.InvariantCulture), value);
    });

    [Theory]
    [MemberData(nameof(Layouts))]
    public void A_damaged_table_is_read_or_explained(string _, string text) =>
        Gen.Select(Gen.Int[0, text.Length - 5], Gen.Char["019,.;:\t\n \"#-eµ"]).Array[1, 8].Check(edits =>
        {
            var path = _folder.Write("t", edits.Aggregate(
                text, (all, edit) => all.Remove(edit.Item1, 1).Insert(edit.Item1, $"{edit.Item2}")));
            var error = Record.Exception(() => new CsvExport(Input.Open(path)).WriteTo(Stream.Null, default));
            Assert.True(error is null or InputException, error?.ToString());
        });

    [TheoryNeeding(Needs.SharedFolder)]
    [InlineData("rigol_ds1054z.csv", 4, 1200, 2e9, 3.236667)]
    [InlineData("labview_short.lvm", 2, 10, 25_600, 0.6917138)]
    [InlineData("gyro_ground_test.txt", 3, 3584, 128, 0.00370094)]
    public void Real_tables_read_as_in_numpy(string name, int fields, int samples, double rateHz, double mean)
    {
        using var input = Input.Open(Repository.Shared("data", "tables", name));

        var first = input.Fields[0];
        Assert.Equal((fields, samples, rateHz), (input.Fields.Count, first.SampleCount, input.RateHz(first)));
        Assert.Equal(mean, input.ReadAllMasked(first).Average(), 2e-6 * mean);
        Assert.Empty(input.Warnings);
    }

    private string Refusal(string text) =>
        Assert.Throws<InputException>(() => Table.Read(_folder.Write("t", text))).Message;
}
