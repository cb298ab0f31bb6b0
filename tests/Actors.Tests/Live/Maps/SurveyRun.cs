using System.Runtime.InteropServices;
using PolActors.Mapping.Tests.Solving;
using PolActors.Protocols.Boards;
using PolActors.Readout.Instruments;
using PolActors.Storage.Dirfiles;
using PolActors.Storage.Instruments;
using PolActors.Storage.Output;

namespace PolActors.Actors.Tests.Live.Maps;

/// <summary>Writes a survey to the disk a part at a time, as a recorder does.</summary>
internal sealed class SurveyRun
{
    private readonly ToySurvey _survey;
    private readonly DirfileWriter _writer;
    private int _written;

    public SurveyRun(string path, ToySurvey survey)
    {
        (Path, _survey) = (path, survey);
        var layout = new DirfileLayout();
        foreach (var name in survey.Instrument.Channels.Select(channel => channel.Name).Concat(["RA", "DEC", "PA"]))
        {
            layout.AddRaw(name, SampleType.F64);
        }

        _writer = new DirfileWriter(path, layout);
        Describe(Pointed);
    }

    public string Path { get; }

    public Instrument Pointed => _survey.Instrument with { Pointing = new PointingFields("RA", "DEC", "PA", null) };

    public void Describe(Instrument instrument) => FileReplacement.WriteText(
        System.IO.Path.Combine(Path, InstrumentFile.NameInRun), InstrumentFile.Format(instrument));

    public void GrowTo(int count)
    {
        double[][] fields = [.. _survey.Volts, _survey.RaDeg, _survey.DecDeg, _survey.AngleDeg];
        foreach (var (field, values) in fields.Index())
        {
            var bytes = MemoryMarshal.AsBytes(values.AsSpan(_written..count));
            bytes.CopyTo(_writer.Append(field, bytes.Length));
        }

        _writer.Flush();
        _written = count;
    }
}
