using System.Globalization;
using System.Xml;
using System.Xml.Linq;
using PolActors.Bench.Judging;
using PolActors.Bench.Plans;
using PolActors.Mapping.Results;

namespace PolActors.Bench.Results;

/// <summary>
/// A suite for each step, with a case for each channel and limit. A marginal case passes, and says so.
/// </summary>
internal static class JUnitFile
{
    public const string Name = "junit.xml";

    public static string Format(BenchResult result) => "<?xml version=\"1.0\" encoding=\"utf-8\"?>\n" + new XElement(
        "testsuites",
        Text("name", result.Plan),
        Counts([.. result.TestCases]),
        result.Steps.Select(step => Suite(result, step))) + "\n";

    private static XElement Suite(BenchResult result, StepResult step)
    {
        Entry[] cases = [.. step.Entries.Where(entry => entry.IsTestCase)];
        return new XElement(
            "testsuite",
            Text("name", step.Name),
            Counts(cases),
            Text("timestamp", result.Session.StartedUtc.ToString("s", CultureInfo.InvariantCulture)),
            new XElement(
                "properties",
                new XElement("property", Text("name", "serial_number"), Text("value", result.Session.SerialNumber))),
            cases.Select(Case));
    }

    private static XElement Case(Entry entry) => new(
        "testcase",
        Text("classname", entry.Step),
        Text("name", entry.Title),
        entry.Outcome switch
        {
            Outcome.Fail => new XElement("failure", Text("type", "fail"), Text("message", entry.Details)),
            Outcome.Error => new XElement("error", Text("type", "error"), Text("message", entry.Details)),

            // Not "skipped": a CI server shows a suite of skipped cases as green.
            Outcome.Aborted => new XElement("error", Text("type", "aborted"), Text("message", entry.Details)),
            _ => new XElement("system-out", ValidXml($"{entry.Outcome.Word()}: {entry.Details}")),
        });

    private static XAttribute[] Counts(Entry[] cases) =>
    [
        new("tests", cases.Length),
        new("failures", cases.Count(entry => entry.Outcome == Outcome.Fail)),
        new("errors", cases.Count(entry => entry.Outcome >= Outcome.Error)),
    ];

    private static XAttribute Text(string name, string value) => new(name, ValidXml(value));

    private static string ValidXml(string text) => string.Concat(text.EnumerateRunes()
        .Select(rune => !rune.IsBmp || XmlConvert.IsXmlChar((char)rune.Value) ? rune.ToString() : "\uFFFD"));
}
