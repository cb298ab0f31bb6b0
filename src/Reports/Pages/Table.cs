namespace PolActors.Reports.Pages;

/// <summary>A table whose first column names each row, and whose others hold figures.</summary>
internal static class Table
{
    public static Html Of<T>(IEnumerable<T> rows, params (string Heading, Func<T, FormattableString> Cell)[] columns)
    {
        Html Row(T row) =>
            Html.Of($"<tr>{Html.Join(columns.Select(column => Html.Of($"<td>{Html.Of(column.Cell(row))}</td>")))}</tr>\n");

        var headings = Html.Join(columns.Select(column => Html.Of($"<th>{column.Heading}</th>")));
        return Html.Of($"<table><thead><tr>{headings}</tr></thead><tbody>{Html.Join(rows.Select(Row))}</tbody></table>");
    }
}
