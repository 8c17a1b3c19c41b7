using System.Text;
using Orleans.Sim.Client;

using var profile = StartupProfile.Play(args);
Console.OutputEncoding = new UTF8Encoding(false);
return (int)await CommandLine.Run(args);
