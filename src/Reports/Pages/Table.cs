namespace PolActors.Reports.Pages;

/// <summary>A table whose first column names each row, and whose others hold figures.</summary>
internal static class Table
{
    public static Html Of<T>(IEnumerable<T> rows, params (string Heading, Func<T, FormattableString> Cell)[] columns)
    {
        Html Cells(T row) => Html.Join(columns.Select(column => Html.Of($"<td>{Html.Of(column.Cell(row))}</td>")));

        var headings = Html.Join(columns.Select(column => Html.Of($"<th>{column.Heading}</th>")));
        var body = Html.Join(rows.Select(row => Html.Of($"<tr>{Cells(row)}</tr>\n")));
        return Html.Of($"<table><thead><tr>{headings}</tr></thead><tbody>{body}</tbody></table>");
    }
}
