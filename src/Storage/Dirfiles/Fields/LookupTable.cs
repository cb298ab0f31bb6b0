using PolActors.Storage.Dirfiles.Format;

namespace PolActors.Storage.Dirfiles.Fields;

/// <summary>A LINTERP table. Beyond its ends the nearest segment is continued, as GetData does.</summary>
internal sealed class LookupTable
{
    private readonly double[] _x;
    private readonly double[] _y;

    /// <exception cref="FormatException">The file is no table.</exception>
    public LookupTable(string path)
    {
        var points = FormatSyntax.Lines(path)
            .Select((line, index) => (Tokens: FormatSyntax.Split(line), Line: index + 1))
            .Where(row => row.Tokens.Length > 0)
            .Select(row => row.Tokens.Select(FormatSyntax.Number).ToArray() is [{ } x, { } y, ..]
                ? (X: x, Y: y)
                : throw new FormatException($"line {row.Line} of its table {path} should hold two numbers"))
            .OrderBy(point => point.X)
            .ToArray();
        _x = [.. points.Select(point => point.X)];
        _y = points.Length >= 2
            ? [.. points.Select(point => point.Y)]
            : throw new FormatException($"its table {path} needs two points or more");
    }

    public double At(double x)
    {
        var found = Array.BinarySearch(_x, x);
        if (found >= 0)
        {
            return _y[found];
        }

        var i = Math.Clamp(~found - 1, 0, _x.Length - 2);
        return _y[i] + ((_y[i + 1] - _y[i]) / (_x[i + 1] - _x[i]) * (x - _x[i]));
    }
}
