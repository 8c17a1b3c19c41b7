using System.Text;
using Orleans.Sim.Client;

Console.OutputEncoding = new UTF8Encoding(false);
return (int)await CommandLine.Run(args);
