description: "Poole's Tables I and II: which prey survives heavy predation, and how often both do"
# Table I is first(N2) / any, the chance that prey 1 is the survivor. Table II is none.
model: two-prey
parameters: {gamma1: 0.007, gamma2: 0.009}
sweep:   # the tables are missing from the text, so these starts are ours; the predator starts at 10
  N1: {from: 10, to: 100, step: 10}
  N2: {from: 10, to: 100, step: 10}
until: 200
replicates: 10000
