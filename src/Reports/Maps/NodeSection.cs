using PolActors.Mapping.Results;
using PolActors.Reports.Pages;

namespace PolActors.Reports.Maps;

/// <summary>What each process of a cluster did for a map.</summary>
internal static class NodeSection
{
    public static Html Of(IReadOnlyList<NodeShare> nodes)
    {
        var chunkSteps = Math.Max(1, nodes.Sum(node => node.ChunkSteps));
        var (coordinator, allBytes) = (nodes.Count > 0 ? nodes[0] : null, nodes.Sum(node => node.BytesMoved));
        return coordinator is null ? Html.Empty : Page.Section(
            "Nodes",
            "A node waits while others finish a step, and while its part crosses the network.",
            HtmlTable.Of(
                nodes,
                ("Node", node => $"{node.Name}"),
                ("Share of the work", node => $"{100.0 * node.ChunkSteps / chunkSteps:0.0}%"),
                ("Working (s)", node => $"{node.WorkS:0.0}"),
                ("Waiting (s)", node => $"{node.WaitS:0.0}"),
                ("Moved (MB)", node => $"{(node == coordinator ? allBytes : node.BytesMoved) / 1e6:0.0}"),
                ("Lost", node => $"{(node.WasLost ? "yes" : "no")}")));
    }
}
