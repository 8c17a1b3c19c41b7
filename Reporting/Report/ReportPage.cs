using Orleans.Sim.Reporting.Folders;
using Orleans.Sim.Reporting.Saved;
using Orleans.Sim.Simulation.Text;

namespace Orleans.Sim.Reporting.Report;

/// <summary>Lays out report.html: one file, which its own policy forbids to fetch anything.</summary>
internal static class ReportPage
{
    public static string Of(
        SavedResults results,
        PointsDigest digest,
        IReadOnlyList<Picture> pictures,
        IReadOnlyList<string> faults
    )
    {
        var study = results.Study;
        var html = new Html();
        html.Raw(
            """
            <!doctype html>
            <html lang="en"><head><meta charset="utf-8">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <meta http-equiv="Content-Security-Policy"
              content="default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
            <link rel="icon" href="data:,">
            """
        );
        html.Add("title", study.Name)
            .Raw($"<style>{Resource("report.css")}</style></head><body><main>")
            .Add("h1", study.Name);
        var finding =
            study.Fit is null || digest.Done == 0
                ? string.Join(
                    ' ',
                    [$"{new Finding(results, digest)}", .. UncertaintyWording.Findings(results)]
                )
                : FitText.Finding(results);
        html.Add("p", finding, "finding");
        foreach (var caveat in Caveats(results, digest).Concat(faults))
            html.Add("p", caveat, "caveat");
        if (study.Description != "")
            html.Add("p", study.Description, "note");
        foreach (var picture in pictures)
            Show(picture, html);

        var tables = new ReportTables(results, digest, html);
        tables.Points();
        tables.Others();
        tables.Failures();
        ModelSection.Write(results, html);
        MethodsSection.Write(results, html);
        return html.Raw($"</main><script>{Resource("report.js")}</script></body></html>").ToString();
    }

    private static IEnumerable<string> Caveats(SavedResults results, PointsDigest digest)
    {
        if (results.IsPartial)
            yield return PartialResults.Notice(results.Study, digest.Pending);
        if (!results.IsAnalysis && Overview.Caveat(results.Study) is { } caveat)
            yield return caveat;
        if (
            results.Study.Setup.Splitting is not null
            && results
                .Rows("points")
                .Select(row => row.Text("reason"))
                .FirstOrDefault(reason => reason.Contains("splitting run"))
                is { } doubt
        )
            yield return doubt;
        foreach (var warning in FitText.Warnings(results))
            yield return warning;
        if (digest.Failed > 0)
            yield return $"{Prose.Count(digest.Failed, "point")} failed, with no estimates. "
                + "The reasons are under “Failed points”.";
    }

    private static void Show(Picture picture, Html html)
    {
        var file = $"{WrittenFile.Figures}/{Uri.EscapeDataString(picture.Name)}.png";
        html.Raw(
            picture.Address is null
                ? $"<figure><p class=\"note\">This page has no room for <a href=\"{file}\">{file}</a>.</p>"
                : $"<figure><img alt=\"{Html.Escape(picture.Title)}\" src=\"{picture.Address}\">"
        );
        html.Raw("<figcaption>")
            .Add("strong", $"{picture.Title.TrimEnd('.')}.")
            .Add("span", picture.Caption)
            .Raw("</figcaption></figure>");
    }

    private static string Resource(string name)
    {
        using var reader = new StreamReader(typeof(ReportPage).Assembly.GetManifestResourceStream(name)!);
        return reader.ReadToEnd();
    }
}
