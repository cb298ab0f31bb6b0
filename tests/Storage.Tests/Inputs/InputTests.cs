using PolActors.Readout;
using PolActors.Storage.Inputs;
using PolActors.Storage.Instruments;
using PolActors.Storage.Runs;

namespace PolActors.Storage.Tests.Inputs;

public sealed class InputTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void A_dirfile_gives_its_good_fields_with_their_units_and_names_what_is_damaged()
    {
        _folder.Write("format", "a RAW UINT8 1\na/units STRING mV\n/INCLUDE gone\nb RAW UINT8 1\nc LINCOM d 1 0\n");
        File.WriteAllBytes(_folder["a"], [7, 8]);
        _folder.Write("b.gz", "this is no gzip file");

        using var input = Input.Open(_folder.Path);

        Assert.Equal(new InputField("a", "mV", 2), Assert.Single(input.Fields));
        Assert.Equal([7, 8], input.ReadAllMasked(input.Fields[0]));
        Assert.Collection(
            input.Warnings,
            warning => Assert.Contains("format:3: the included file", warning),
            warning => Assert.Contains("the field c is left out", warning),
            warning => Assert.Contains("The field b is left out", warning));
        Assert.Contains("gone is missing", Assert.Throws<InputException>(() => input.Field("d")).Message);
    }

    [Fact]
    public void A_run_whose_flags_may_be_in_a_missing_fragment_is_not_mapped_without_them()
    {
        _folder.Write("format", "A RAW UINT8 1\n/INCLUDE flags\n");
        _folder.Write("A", "1");
        var instrument = InstrumentFile.Parse(
            "sample_rate_hz = 1\n[[channel]]\nname = 'A'", "", InstrumentUse.Recording);

        var error = Assert.Throws<InputException>(() => RunStreams.Open(_folder.Path, instrument));

        Assert.Contains("no field A_FLAG", error.Message);
    }

    [Theory]
    [InlineData("(1.5)")]
    [InlineData("1.5-")]
    [InlineData("<1.5")]
    [InlineData("1.5±0.1")]
    public void A_column_of_adorned_numbers_is_refused_rather_than_left_out(string cell)
    {
        foreach (var header in new[] { "", "angle,signal,error\n" })
        {
            var path = _folder.Write("t", $"{header}0,{cell},0.1\n10,{cell},0.1\n20,{cell},0.1\n30,2,0.1\n");

            var error = Assert.Throws<InputException>(() => Input.Open(path));

            Assert.Contains($"\"{cell}\" in column 2 is no number", error.Message);
        }
    }

    [Fact]
    public void Columns_never_share_a_name()
    {
        using var input = Input.Open(_folder.Write("t", "A,A_3,A\n1,2,3\n1,2,3\n"));

        Assert.Equal([1, 2, 3], input.Fields.Select(field => input.ReadAllMasked(field)[0]));
    }

    [Fact]
    public void LabView_channels_with_their_own_times_keep_their_own_rates()
    {
        var path = _folder.Write("t.lvm", """
            LabVIEW Measurement|
            X_Columns|Multi
            ***End_of_Header***|

            Channels|2|||
            Y_Unit_Label|Volts||Amps|
            X_Dimension|Time||Time|
            Delta_X|0.5||0.25|
            ***End_of_Header***||||
            X_Value|A|X_Value|B|Comment
            0.0|1.5|0.00|4.5
            0.5|2.5|0.25|5.5
            1.0|3.5|0.50|6.5

            """.Replace('|', '\t'));

        using var a = Input.Open(path, fields: ["A"]);
        using var b = Input.Open(path, fields: ["B"]);

        Assert.Equal((2, 4), (a.RateHz(a.Fields[0]), b.RateHz(b.Fields[0])));
        Assert.Equal(("Volts", "Amps"), (a.Fields[0].Unit, b.Fields[0].Unit));
        Assert.Equal([4.5, 5.5, 6.5], b.ReadAllMasked(b.Fields[0]));
        Assert.Contains("different times", Assert.Throws<InputException>(() => Input.Open(path)).Message);
    }
}
