using Orleans.Sim.Client.Running;
using Orleans.Sim.Reporting;
using Orleans.Sim.Simulation.Estimation;
using Orleans.Sim.Simulation.Text;

namespace Orleans.Sim.Client.Terminal;

/// <summary>Prints how a run goes, what it found, and where the rest of it is.</summary>
internal sealed class TerminalListener(bool isQuiet) : IRunListener
{
    public void Say(string message) => Messages.Say(message);

    public void Warn(string message) => Messages.Warn(message);

    public void Remark(string message)
    {
        if (!isQuiet)
            Messages.Say(message);
    }

    public IProgressView? StartProgress() => isQuiet ? null : new ProgressDisplay();

    public void Show(Study study, WrittenResults results)
    {
        if (isQuiet)
            return;
        var facts = results.Facts;
        var partial = facts.PointsPending is null ? "" : $" (partial: {results.Overview.Points:N0} finished)";
        Messages.Print($"{study.Name}: {Messages.SizeOf(study)}{partial}");
        if (study.Fit is null)
        {
            var (header, rows, caption) = results.Overview.Table();
            Messages.Print("");
            TextTable.Print(header, rows);
            Messages.Print("");
            Messages.Print(caption);
            foreach (var note in results.Overview.Notes)
                Messages.Print(note);
        }

        if (Overview.Caveat(study) is { } caveat)
            Messages.Print(caveat);
        foreach (var brief in results.Briefs)
        {
            Messages.Print("");
            Messages.Print(brief.Title);
            TextTable.Print(brief.Header, brief.Rows);
            brief.Notes.ForEach(Messages.Print);
        }

        var solved = study.Data is null ? facts.ReplicatesComputed : results.Overview.Points;
        var work =
            results.OnlyFetched ? "Fetched"
            : facts.ReplicatesComputed == 0 ? "Nothing new to simulate; done"
            : study.Fit is not null ? "Fitted"
            : study.Setup.Engine.IsDeterministic ? $"Solved {Prose.Count(solved, "point")}"
            : $"Simulated {Prose.Count(facts.ReplicatesComputed, study.ReplicateNoun)} "
                + $"({Messages.Amount(facts.EventsComputed)} events)";
        Messages.Say(
            $"{work} in {Messages.Duration(facts.Elapsed.TotalSeconds)}. The results are in {results.Location}"
        );
    }
}
