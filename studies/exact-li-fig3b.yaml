description: "Li's Fig. 3b with no sampling error: which predator dies out first, at K = 10"
model: two-predators
parameters:
  d1: ratio * d2   # R* = d / (c a), so this makes R*1 : R*2 = ratio
sweep:
  ratio: {from: 0, to: 4, step: 0.5}
engine: master-equation
until: inf         # until one of them is gone, however long that takes
figures:
  - {kind: curves, show: first, x_label: "R*1 : R*2", y_label: risk of dying out first}
