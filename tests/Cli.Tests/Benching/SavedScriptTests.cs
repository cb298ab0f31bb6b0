using System.Buffers;
using PolActors.Bench.Judging;
using PolActors.Bench.Plans;
using PolActors.Bench.Results;
using PolActors.Emulator.Boards;
using PolActors.Emulator.BuiltIn;
using PolActors.Emulator.Faults;
using PolActors.Mapping.Sky;
using PolActors.Protocols.Framing;
using PolActors.Readout;
using PolActors.Storage.Instruments;

namespace PolActors.Cli.Tests.Benching;

/// <summary>Plans, fault scripts and results read the same however they were saved, and damage is explained.</summary>
public sealed class SavedScriptTests : IDisposable
{
    private readonly TempFolder _temp = new();
    private readonly SimulatedBoard _board = Board();

    private string SavedPath => Path.Combine(_temp[SavedText.Folder], "saved.toml");

    public void Dispose() => _temp.Dispose();

    [Fact]
    public void However_a_plan_is_saved_it_reads_the_same() => SavedText.AssertAlwaysReadsTheSame(
        ShippedFiles.Plans.Read("acceptance"), SavedPath, () => DescribePlan(ShippedFiles.Plans.Read(SavedPath)));

    [Fact]
    public void However_a_fault_script_is_saved_it_reads_the_same() => SavedText.AssertAlwaysReadsTheSame(
        ShippedFiles.Faults.Read("everything"),
        SavedPath,
        () =>
        {
            var faults = FaultFile.Read(SavedPath, _board.Description);
            return SavedText.InCulture("", () => string.Join('\n', faults));
        });

    [Fact]
    public void A_damaged_plan_is_read_or_explained() =>
        Fuzz.Text(ShippedFiles.Plans.Read("acceptance"), text => DescribePlan(text));

    [Fact]
    public void A_damaged_fault_script_is_read_or_explained() =>
        Fuzz.Text(ShippedFiles.Faults.Read("everything"), text => FaultFile.Parse(text, "x", _board.Description));

    [Fact]
    public void Damaged_results_are_read_or_explained() => Fuzz.Text(
        """
        {"serial_number": "7", "started_utc": "2025-01-02T03:04:05Z", "steps": [{"name": "noise",
          "measurements": [{"channel": "A", "quantity": "knee_hz", "value": 0.1, "error": null}]}]}
        """,
        text => ResultsFile.ReadEarlier(_temp.Write(ResultsFile.Name, text)));

    [Fact]
    public void A_time_in_another_zone_is_read_as_UTC_and_a_bad_value_is_named()
    {
        EarlierResult Read(string time) => ResultsFile.ReadEarlier(
            _temp.Write(ResultsFile.Name, $$"""{"serial_number": "7", "started_utc": "{{time}}", "steps": []}"""));

        Assert.Equal("2025-01-02T03:04:05.0000000Z", $"{Read("2025-01-02T08:34:05+05:30").StartedUtc:o}");
        Assert.Contains("started_utc", Assert.Throws<InputException>(() => Read("today")).Message);
    }

    // The fixture runs the emulator in its user's process, and so in their culture.
    [Theory]
    [InlineData("de-DE")]
    [InlineData("tr-TR")]
    public void An_emulated_board_sends_the_same_bytes_in_any_culture(string culture)
    {
        static (string Instrument, string Bytes) Sent()
        {
            var (board, output) = (Board(), new ArrayBufferWriter<byte>());
            new PacketEncoder(board.Description, 1).Encode(board.NextBlock(60), output);
            return (board.Description.InstrumentToml, Convert.ToHexString(output.WrittenSpan));
        }

        Assert.Equal(SavedText.InCulture("", Sent), SavedText.InCulture(culture, Sent));
    }

    private static SimulatedBoard Board() => new(
        InstrumentFile.Parse(ShippedFiles.Boards.Read("b03"), "b03", InstrumentUse.Emulating),
        SkyMap.FromFunction(1, _ => default),
        seed: 1,
        hasRig: true);

    private string DescribePlan(string text)
    {
        var plan = PlanFile.Parse(text, "plan", (_, _) => Task.CompletedTask);
        var takes =
            plan.ProceduresFor(_board.Description, isInstrumentGiven: false).SelectMany(step => step.Takes).ToList();
        return SavedText.InCulture("", () => string.Join(
            '\n',
            takes.Select(take => $"{take.SettleSamples} {take.Samples} {string.Join(' ', take.Settings)}")
                .Concat(plan.Steps.SelectMany(step => step.Limits).Select(limit => $"{limit} {limit.Margin}"))));
    }
}
