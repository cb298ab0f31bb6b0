namespace PolActors.Storage.Dirfiles.Format;

/// <summary>One format file. The last of each directive holds for all its fields, even those above it.</summary>
internal sealed record FormatFragment(string Path)
{
    public bool IsBigEndian { get; set; }

    /// <summary>Old ARM processors swapped the two halves of a double.</summary>
    public bool IsArm { get; set; }

    public long FrameOffset { get; set; }

    /// <summary>Null if the fragment states none. The files' extensions then decide.</summary>
    public string? Encoding { get; set; }

    /// <summary>The version of the Dirfile Standards; 0 if the fragment states none.</summary>
    public int Version { get; set; }

    public string ResolvePath(string relativePath) =>
        System.IO.Path.Combine(System.IO.Path.GetDirectoryName(Path)!, relativePath);
}

/// <summary>One line that defines a field or an alias, not yet checked.</summary>
/// <param name="LocalName">The name as written, which is also the name of a raw field's file.</param>
internal sealed record FieldLine(
    string LocalName, string Kind, string[] Parameters, NameScope Scope, FormatFragment Fragment, int Line)
{
    public const string Alias = "/ALIAS";

    public bool IsScalar => Kind is "CONST" or "CARRAY" or "STRING" or "SARRAY";

    public string this[int parameter] => parameter < Parameters.Length
        ? Parameters[parameter]
        : throw new FormatException($"{Kind} needs more parameters");
}
