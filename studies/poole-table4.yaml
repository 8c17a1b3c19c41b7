description: "Poole's Table IV: how often the inferior prey survives by chance"
# The map always loses prey 1, so losing(N2) is the chance of an upset.
model: two-prey
parameters: {alpha1: 0.0007, alpha2: 0.0005, beta1: 0.0005, beta2: 0.0008}
sweep:   # the tables are missing from the text, so these starts are ours; the predator starts at 10
  N1: {from: 10, to: 100, step: 10}
  N2: {from: 10, to: 100, step: 10}
until: 200
replicates: 10000
figures:
  - {kind: heatmap, x: N1, y: N2, name: poole-table4, title: The inferior prey wins, show: losing, species: N2}
