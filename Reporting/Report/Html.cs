using System.Net;
using System.Text;
using Orleans.Sim.Simulation.Tables;
using Orleans.Sim.Simulation.Text;

namespace Orleans.Sim.Reporting.Report;

/// <summary>Builds a page. Everything but <see cref="Raw"/> takes text, which it escapes.</summary>
internal sealed class Html
{
    private const int LongestText = 2000,
        LongestCell = 300;

    private readonly StringBuilder page = new();

    public static string Escape(string text, int longest = LongestText) =>
        WebUtility.HtmlEncode(
            text.Length <= longest
                ? text
                : $"{text[..(char.IsLowSurrogate(text[longest]) ? longest - 1 : longest)]}…"
        );

    public Html Raw(string markup)
    {
        page.Append(markup).Append('\n');
        return this;
    }

    public Html Add(string tag, string text, string? style = null, int longest = LongestText) =>
        Raw($"<{tag}{(style is null ? "" : $" class=\"{style}\"")}>{Escape(text, longest)}</{tag}>");

    /// <summary>
    /// A cell with both a number and a text shows the text and sorts by the number. Gives how many rows there
    /// was room for.
    /// </summary>
    public int Table(string id, IEnumerable<string> header, IEnumerable<IEnumerable<Cell>> rows, int room)
    {
        var end = page.Length + room;
        var count = 0;
        Raw($"<div class=\"scroll\" tabindex=\"0\"><table id=\"{id}\"><thead><tr>");
        foreach (var title in header)
            page.Append(
                $"<th scope=\"col\"><button type=\"button\">{Escape(title, LongestCell)}</button></th>"
            );
        Raw("</tr></thead><tbody>");
        foreach (var row in rows.TakeWhile(_ => page.Length < end))
        {
            Raw($"<tr>{string.Concat(row.Select(Format))}</tr>");
            count++;
        }

        Raw("</tbody></table></div>");
        return count;
    }

    /// <summary>Names with their formulas, for as many as there is room.</summary>
    public void Formulas(string title, IEnumerable<(string Name, string Formula)> formulas)
    {
        var all = formulas.ToList();
        var end = page.Length + 25_000;
        if (all.Count == 0)
            return;
        Add("h3", title).Raw("<dl>");
        var shown = 0;
        for (; shown < all.Count && page.Length < end; shown++)
            Add("dt", all[shown].Name).Add("dd", all[shown].Formula);
        Raw("</dl>");
        if (shown < all.Count)
            Add("p", $"Shown: the first {shown:N0} of {all.Count:N0}.", "note");
    }

    public override string ToString() => page.ToString();

    private static string Format(Cell cell) =>
        (cell.Number ?? cell.Whole) is { } number
            ? $"<td data-v=\"{number:R}\">"
                + $"{Escape(cell.Text ?? cell.Whole?.ToString() ?? Numbers.Rounded(number, 4))}</td>"
            : $"<td>{Escape(cell.Text ?? "", LongestCell)}</td>";
}
