global using Orleans.Sim.Grains.Interfaces;
global using Orleans.Sim.Grains.Observing;
global using Orleans.Sim.Grains.Replicates;
global using Orleans.Sim.Grains.Storage;
global using Orleans.Sim.Grains.Studies;
