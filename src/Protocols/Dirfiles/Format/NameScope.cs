namespace PolActors.Protocols.Dirfiles.Format;

/// <summary>What turns a name written in a fragment into the field's full name. Namespaces end in their dot.</summary>
internal sealed record NameScope(string RootSpace, string CurrentSpace, string Prefix, string Suffix)
{
    public const string Index = "INDEX";

    public static NameScope Top { get; } = new("", "", "", "");

    public string FullName(string code)
    {
        var slash = code.IndexOf('/');
        var (parent, metafield) = slash < 0 ? (code, "") : (code[..slash], code[slash..]);
        var (space, name) = SplitSpace(parent);
        return name == Index ? Index
            : space.StartsWith('.') ? RootSpace + space[1..] + Prefix + name + Suffix + metafield
            : CurrentSpace + space + Prefix + name + Suffix + metafield;
    }

    /// <summary>The scope after <c>/NAMESPACE subspace</c>.</summary>
    public NameScope Entering(string subspace) =>
        this with { CurrentSpace = subspace.Trim('.') is { Length: > 0 } tag ? $"{RootSpace}{tag}." : RootSpace };

    /// <summary>The scope inside <c>/INCLUDE file [namespace.][prefix] [suffix]</c>.</summary>
    public NameScope Including(string spaceAndPrefix, string suffix)
    {
        var (space, prefix) = SplitSpace(spaceAndPrefix);
        var root = space == "" ? CurrentSpace : RootSpace + space.TrimStart('.');
        return new NameScope(root, root, Prefix + prefix, suffix + Suffix);
    }

    private static (string Space, string Name) SplitSpace(string code) =>
        (code[..(code.LastIndexOf('.') + 1)], code[(code.LastIndexOf('.') + 1)..]);
}
