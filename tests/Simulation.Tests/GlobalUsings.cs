global using Orleans.Sim.Simulation.Arithmetic;
global using Orleans.Sim.Simulation.Compilation;
global using Orleans.Sim.Simulation.Engines;
global using Orleans.Sim.Simulation.Expressions;
global using Orleans.Sim.Simulation.Statistics;
global using Orleans.Sim.Simulation.Studies;
global using Orleans.Sim.Simulation.Text;
