namespace PolActors.Storage.Tables.Cells;

/// <summary>A column of numbers.</summary>
/// <param name="Name">As the header gives it. With no header it is column1, column2 and so on.</param>
/// <param name="Values">One for each row; NaN where the cell is empty.</param>
internal sealed record TableColumn(string Name, string? Unit, double[] Values)
{
    public const string Unnamed = "column";

    /// <summary>Its place among all the file's columns, from 0.</summary>
    public int Index { get; init; }

    /// <summary>The sample rate that the header gives it.</summary>
    public double? StatedRateHz { get; init; }

    public bool IsUnnamed => Name == $"{Unnamed}{Index + 1}";

    /// <summary>Each value is one more than the last.</summary>
    public bool CountsRows => Values.Length > 2 && Values.Index().All(each => each.Item == Values[0] + each.Index);
}
