using PolActors.Reports.Pages;

namespace PolActors.Reports.Live;

/// <summary>The newest notes first, each with a button that takes the plots to it.</summary>
internal static class NotePanel
{
    private const int MaxListed = 200;

    public static Html Unreadable(string reason) =>
        Html.Of($"""<li class="caution">No notes can be shown or added. {reason}</li>""");

    public static Html Of(IReadOnlyList<TimeMark> notes) => Html.Join(
        notes.TakeLast(MaxListed).Reverse().Select(note => Html.Of($"""
            <li><button data-seconds="{note.Seconds}">{note.Seconds:0.0} s</button> {note.Text}</li>
            """)));
}
