description: "Poole's predator with one prey: heavier predation, wilder swings (also analyze)"
model: leslie-gower-predation   # --engine map gives the damped path without noise
sweep:
  gamma1: [0.002, 0.007, 0.02]
until: 200
replicates: 10000
record: {every: 1, trajectories: 5}
