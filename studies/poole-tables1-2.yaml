description: "Poole's Tables I and II: which prey survives heavy predation, and how often both do"
# Table I is first(N2) / any, the chance that prey 1 is the survivor. Table II is none.
model: two-prey
parameters: {gamma1: 0.007, gamma2: 0.009}
sweep:   # the tables are missing from the text, so these starts are ours; the predator starts at 10
  N1: {from: 10, to: 100, step: 10}
  N2: {from: 10, to: 100, step: 10}
until: 200
replicates: 10000
figures:
  - {kind: heatmap, x: N1, y: N2, name: poole-table1, title: "Prey 1 is the survivor, given that one was lost", show: first-given-any, species: N2}
  - {kind: heatmap, x: N1, y: N2, name: poole-table2, title: Both prey persist, show: none}
