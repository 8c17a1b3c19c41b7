description: "Demographic noise keeps predator and prey cycling where the ODE comes to rest"
model: logistic-predation   # the lab gives no values, so the model's are ours
initial: {H: 300, P: 100}   # away from the equilibrium, as in demographic-noise-ode
until: 100
replicates: 10000
record:
  every: 0.25
  trajectories: 5
  spectrum: {from: 50}      # by then the ODE's swings have died away
