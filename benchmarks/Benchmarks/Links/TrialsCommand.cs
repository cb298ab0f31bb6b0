using System.CommandLine;

namespace PolActors.Benchmarks.Links;

/// <summary>Runs the named trials, or all of them. Status 1 means that one missed its target.</summary>
internal abstract class TrialsCommand : Command
{
    protected TrialsCommand(string name, string description, Dictionary<string, Func<Task<bool>>> trials)
        : base(name, description)
    {
        var names = new Argument<string[]>("TRIAL") { DefaultValueFactory = _ => [.. trials.Keys] };
        Add(names.AcceptOnlyFromAmong([.. trials.Keys]));
        SetAction(async (parsed, _) =>
        {
            var status = 0;
            foreach (var trial in parsed.GetRequiredValue(names))
            {
                var isMet = await trials[trial]();
                Console.WriteLine($"{trial}: {(isMet ? "met" : "MISSED")}");
                status |= isMet ? 0 : 1;
            }

            return status;
        });
    }
}
