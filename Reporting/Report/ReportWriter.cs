using System.Text;
using Orleans.Sim.Reporting.Figures;
using Orleans.Sim.Reporting.Saved;

namespace Orleans.Sim.Reporting.Report;

/// <summary>A figure as the page shows it.</summary>
/// <param name="Name">Its files' name, less the ending.</param>
/// <param name="Title">A few words.</param>
/// <param name="Caption">How to read it.</param>
/// <param name="Address">The picture itself as a data address, or null if the page has no room left for it.</param>
internal sealed record Picture(string Name, string Title, string Caption, string? Address);

/// <summary>Draws a results folder's figures and writes its report. A figure that cannot be drawn costs only itself.</summary>
internal static class ReportWriter
{
    public const string FileName = "report.html";

    /// <summary>In bytes before base 64. With the caps on its text, they keep the page under 5 MB.</summary>
    private const int RoomForPictures = 2_200_000, LargeSvg = 200_000;

    public static void Write(SavedResults results, Action<string> warn)
    {
        using var staging = new Staging(results.Folder);

        // The text and the figures each read the largest table, so they do it side by side.
        var (digesting, room) = (Task.Run(() => Digest.Of(results)), RoomForPictures);
        List<Picture> pictures = [];
        List<string> files = [], faults = [];
        Try("the figures",
            () => FigurePlanner.Plan(results).ForEach(figure => Try($"the figure {Prose.Quote(figure.Name)}", () => Draw(figure))));
        var digest = digesting.GetAwaiter().GetResult();
        var page = staging.Write(FileName, Encoding.UTF8.GetBytes(ReportPage.Of(results, digest, pictures, faults)));

        File.Move(page, Path.Combine(results.Folder, FileName), overwrite: true);
        var folder = new FigureFolder(results.Folder);
        folder.Clear();
        foreach (var file in files)
        {
            if (!folder.TryAdd(file))
                warn($"{FigureFolder.Name}/{Path.GetFileName(file)} is not from an earlier run, so it was kept. Move it to get that "
                    + "figure.");
        }

        void Draw(Figure figure)
        {
            var (text, png) = FigureRenderer.Render(figure);
            var svg = Encoding.UTF8.GetBytes(text);
            files.AddRange(staging.Write($"{figure.Name}.svg", svg), staging.Write($"{figure.Name}.png", png));
            var (type, bytes) = svg.Length > Math.Min(LargeSvg, room) && png.Length < svg.Length ? ("png", png) : ("svg+xml", svg);
            var fits = bytes.Length <= room;
            room -= fits ? bytes.Length : 0;
            pictures.Add(
                new(figure.Name, figure.Title, figure.Caption, fits ? $"data:image/{type};base64,{Convert.ToBase64String(bytes)}" : null));
        }

        void Try(string what, Action action)
        {
            results.Cancellation.ThrowIfCancellationRequested();
            try
            {
                action();
            }
            catch (Exception error) when (error is not OperationCanceledException)
            {
                faults.Add($"Could not draw {what}: {error.GetBaseException().Message.TrimEnd('.')}.");
                warn(faults[^1]);
            }
        }
    }

    /// <summary>Apart from the tables' own, since a run may be writing those while 'report' draws.</summary>
    private sealed class Staging(string results) : IDisposable
    {
        private readonly string folder = Directory.CreateDirectory(Path.Combine(results, ".drawing")).FullName;

        public string Write(string name, byte[] bytes)
        {
            var path = Path.Combine(folder, Path.GetFileName(name));
            File.WriteAllBytes(path, bytes);
            return path;
        }

        public void Dispose() => Directory.Delete(folder, recursive: true);
    }
}
