description: "Poole's one-species model: noisy logistic growth in discrete time (also analyze)"
model: leslie-logistic   # --engine map gives the path without noise
until: 100
replicates: 10000
record: {every: 1, trajectories: 5}
