namespace PolActors.Testing;

internal static class ColumnNames
{
    /// <exception cref="ArgumentException">The board has no such column.</exception>
    public static int IndexOf(BoardDescription board, string column)
    {
        string[] names = [.. board.Columns.Select(each => each.Name)];
        return Array.IndexOf(names, column) is >= 0 and var index
            ? index
            : throw new ArgumentException(
                $"The board has no column \"{column}\". It has {string.Join(", ", names)}.", nameof(column));
    }
}
