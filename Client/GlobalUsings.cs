global using System.CommandLine;
global using Orleans.Sim.Client.Commands;
global using Orleans.Sim.Client.Running;
global using Orleans.Sim.Client.Terminal;
global using Orleans.Sim.Grains.Interfaces;
global using Orleans.Sim.Silo.Clustered;
global using Orleans.Sim.Simulation.Studies;
global using Orleans.Sim.Simulation.Text;
