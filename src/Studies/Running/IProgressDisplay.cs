namespace PolActors.Studies.Running;

/// <summary>Where a study says how it is going. Any thread may call it.</summary>
internal interface IProgressDisplay
{
    /// <param name="fraction">From 0 to 1, or null if the end is not known.</param>
    void Report(string task, double? fraction, string detail = "");

    /// <summary>Prints a line that stays.</summary>
    void Say(string line);
}
