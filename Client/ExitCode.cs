namespace Orleans.Sim.Client;

internal enum ExitCode
{
    Done = 0,
    Fault = 1,
    BadInput = 2,
    Unreachable = 3,
    FailedPoints = 4,
    Interrupted = 130,
}
