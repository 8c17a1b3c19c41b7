using Orleans.Sim.Silo.Embedded;

namespace Orleans.Sim.Client.Commands;

internal static class RunCommand
{
    public static Command Create()
    {
        var (threads, quiet) = (Options.Threads(), Options.Quiet());
        var store = Options.Folder("--store", "The folder that keeps finished work [default: .store in the results folder]");
        var command = new Command("run", "Run a study and write its results. Run again, it resumes") { store, threads, quiet };
        var (arguments, cluster) = (new StudyArguments(command), new ClusterArguments(command, waits: true));
        var output = new OutputArguments(command);
        return command.Does(async parsed =>
        {
            await using var silo = cluster.IsGiven(parsed) ? null : new EmbeddedSilo(Options.ThreadsOr(parsed.GetValue(threads)));
            var (study, isQuiet) = (arguments.Read(parsed), parsed.GetValue(quiet));
            if (silo is null && (parsed.GetValue(store) is not null || parsed.GetValue(threads) is not null))
                Messages.Warn("--store and --threads do nothing with --cluster, whose silos have their own.");
            var results = new ResultsWriter(study, output.Read(parsed), isQuiet);
            results.CheckWritable();
            if (silo is null)
                return await cluster.Use(parsed, service => service.Run(study, results, isQuiet));

            using var interruption = new Interruption();
            silo.Open(parsed.GetValue(store) ?? Path.Combine(results.Location, ".store"));
            Rehearsal.Begin(study, output.Read(parsed));
            try
            {
                return await new StudyService(silo, interruption.Token).Run(study, results, isQuiet);
            }
            catch (OperationCanceledException)
            {
                await silo.Call(grains => grains.GetGrain<IStudyGrain>(study.Id).Cancel(), CancellationToken.None);
                throw;
            }
        });
    }
}
