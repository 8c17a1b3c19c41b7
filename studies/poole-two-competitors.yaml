description: "Poole's two prey with no predator: stable competition (also analyze)"
model: leslie-gower-competition   # --engine map gives the path without noise
until: 500
replicates: 10000
record: {every: 1, trajectories: 5}
