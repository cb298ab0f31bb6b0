using PolActors.Protocols.Output;
using PolActors.Readout.Noise.Results;

namespace PolActors.Protocols.Noise;

/// <summary>Writes all the files of <c>noise</c>, or none of them.</summary>
internal static class NoiseFolder
{
    public const string ReportName = "report.html";

    public static void Write(string folder, NoiseResult result, string reportHtml)
    {
        using var output = new OutputFolder(folder);
        output.Add("psd.csv", stream => SpectrumTables.WritePsd(stream, result));
        output.Add("cross.csv", stream => SpectrumTables.WriteCross(stream, result));
        output.AddText(ReportName, reportHtml);

        // Last, so that a script that sees it finds the rest.
        output.AddText("noise.json", NoiseSummary.ToJson(result));
        output.Commit();
    }
}
