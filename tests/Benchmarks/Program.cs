using Orleans.Sim.Benchmarks;

// The parts of the benchmarks that the command cannot do. The script 'run' calls them.
switch (args)
{
    case ["engine", var study, var seconds]:
        EngineTimer.Report(study, TimeSpan.FromSeconds(double.Parse(seconds)));
        return 0;
    default:
        Console.Error.WriteLine("usage: engine STUDY SECONDS");
        return 2;
}
