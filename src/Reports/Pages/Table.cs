namespace PolActors.Reports.Pages;

/// <summary>A table whose first column names each row, and whose others hold figures.</summary>
internal static class Table
{
    /// <summary>A longer table scrolls under its headings, so that what follows it stays in reach.</summary>
    private const int MostRowsInFull = 24;

    public static Html Of<T>(IEnumerable<T> rows, params (string Heading, Func<T, FormattableString> Cell)[] columns)
    {
        Html Cells(T row) => Html.Join(columns.Select(column => Html.Of($"<td>{Html.Of(column.Cell(row))}</td>")));

        var headings = Html.Join(columns.Select(column => Html.Of($"<th>{column.Heading}</th>")));
        Html[] body = [.. rows.Select(row => Html.Of($"<tr>{Cells(row)}</tr>\n"))];
        var table = Html.Of($"<table><thead><tr>{headings}</tr></thead><tbody>{Html.Join(body)}</tbody></table>");
        return body.Length <= MostRowsInFull ? table : Html.Of($"""
            <div class="long"><div tabindex="0">{table}</div>
            <p class="note">Scroll the table for all {body.Length:N0} rows.</p></div>
            """);
    }
}
