description: "Li's Fig. 3b-d: which predator dies out first, against their R* ratio, at three K"
model: two-predators
parameters:
  d1: ratio * d2   # R* = d / (c a), so this makes R*1 : R*2 = ratio
sweep:
  K: [10, 100, 1000]
  ratio: {from: 0, to: 4, step: 0.1}
until: 500         # long enough that nearly every replicate loses a predator
replicates: 10000
figures:
  - {kind: curves, name: li-fig3, title: Which predator dies out first, show: first, x_label: "R*1 : R*2", y_label: risk of dying out first, columns: 3}
