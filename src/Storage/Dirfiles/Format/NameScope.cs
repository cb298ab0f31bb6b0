namespace PolActors.Storage.Dirfiles.Format;

/// <summary>The namespace and affixes that qualify a name in a fragment. A namespace ends in its dot.</summary>
internal sealed record NameScope(string RootSpace, string CurrentSpace, string Prefix, string Suffix)
{
    public const string Index = "INDEX";

    /// <summary>The namespace and affixes are copied into every name, so they must be short.</summary>
    public const int MaxAffixLength = 256;

    public static NameScope Top { get; } = new("", "", "", "");

    public string FullName(string code)
    {
        var slash = code.IndexOf('/');
        var (parent, metafield) = slash < 0 ? (code, "") : (code[..slash], code[slash..]);
        var (space, name) = SplitNamespace(parent);
        return name == Index ? Index
            : space.StartsWith('.') ? RootSpace + space[1..] + Prefix + name + Suffix + metafield
            : CurrentSpace + space + Prefix + name + Suffix + metafield;
    }

    /// <summary>The scope after <c>/NAMESPACE subspace</c>.</summary>
    public NameScope Entering(string subspace) => Checked(
        this with { CurrentSpace = subspace.Trim('.') is { Length: > 0 } tag ? $"{RootSpace}{tag}." : RootSpace });

    /// <summary>The scope inside <c>/INCLUDE file [namespace.][prefix] [suffix]</c>.</summary>
    public NameScope Including(string spaceAndPrefix, string suffix)
    {
        var (space, prefix) = SplitNamespace(spaceAndPrefix);
        var root = space == "" ? CurrentSpace : RootSpace + space.TrimStart('.');
        return Checked(new NameScope(root, root, Prefix + prefix, suffix + Suffix));
    }

    private static NameScope Checked(NameScope scope) =>
        scope.CurrentSpace.Length + scope.Prefix.Length + scope.Suffix.Length <= MaxAffixLength
            ? scope
            : throw new FormatException($"a namespace and its affixes may have {MaxAffixLength} characters at most");

    private static (string Space, string Name) SplitNamespace(string code) =>
        (code[..(code.LastIndexOf('.') + 1)], code[(code.LastIndexOf('.') + 1)..]);
}
