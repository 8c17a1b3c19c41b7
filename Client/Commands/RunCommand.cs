using Orleans.Sim.Silo.Embedded;

namespace Orleans.Sim.Client.Commands;

internal static class RunCommand
{
    public static Command Create()
    {
        var (output, threads, quiet) = (Options.Out(), Options.Threads(), Options.Quiet());
        var store = Options.Folder("--store", "The folder that keeps finished work [default: .store in the results folder]");
        var command = new Command("run", "Run a study and write its results. Run again, it resumes") { output, store, threads, quiet };
        var arguments = new StudyArguments(command);
        return command.Does(async parsed =>
        {
            var study = arguments.Read(parsed);
            using var interruption = new Interruption();
            var results = new ResultsWriter(study, parsed.GetValue(output), parsed.GetValue(quiet));
            results.CheckWritable();
            await using var silo = await EmbeddedSilo.Start(
                parsed.GetValue(store) ?? Path.Combine(results.Location, ".store"), Options.ThreadsOr(parsed.GetValue(threads)));

            var grain = silo.Grains.GetGrain<IStudyGrain>(study.Id);
            var before = await grain.Submit(study.Source.ToBytes());
            try
            {
                var after = await StudyWatcher.Follow(before, grain.Watch, parsed.GetValue(quiet), interruption.Token);
                return await results.Write(silo.Grains.GetGrain<IResultsGrain>(0).Read, after.Computed - before.Computed, interruption.Token);
            }
            catch (OperationCanceledException)
            {
                await grain.Cancel();
                throw;
            }
        });
    }
}
