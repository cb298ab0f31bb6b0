namespace PolActors.Protocols.Tables;

/// <summary>A column of numbers.</summary>
/// <param name="Name">Unique in its table. With no header it is column1, column2 and so on.</param>
/// <param name="Values">One for each row; NaN where the cell is empty.</param>
internal sealed record TableColumn(string Name, string? Unit, double[] Values);
