namespace Orleans.Sim.Reporting.Report;

/// <summary>The figures/ of a results folder. It keeps a list of the files that were drawn, and touches no others.</summary>
internal sealed class FigureFolder(string results)
{
    public const string Name = "figures";

    private readonly string folder = Path.Combine(results, Name);

    private string ListPath => Path.Combine(folder, ".drawn");

    /// <summary>The list only picks among the pictures that are here, so whatever it holds is never used as a path.</summary>
    public void Clear()
    {
        if (!File.Exists(ListPath))
            return;
        var ours = File.ReadLines(ListPath).ToHashSet();
        foreach (var path in Directory.GetFiles(folder))
        {
            if (Path.GetExtension(path) is ".svg" or ".png" && ours.Contains(Path.GetFileName(path)))
                File.Delete(path);
        }

        File.Delete(ListPath);
        if (new DirectoryInfo(folder) is { LinkTarget: null } directory && !directory.EnumerateFileSystemInfos().Any())
            directory.Delete();
    }

    /// <summary>Moves a finished file in, unless the user has one by that name. It is listed first, so a crash leaves no orphan.</summary>
    public bool TryAdd(string staged)
    {
        var name = Path.GetFileName(staged);
        if (Path.Exists(Path.Combine(folder, name)))
            return false;
        Directory.CreateDirectory(folder);
        File.AppendAllText(ListPath, $"{name}\n");
        File.Move(staged, Path.Combine(folder, name));
        return true;
    }
}
