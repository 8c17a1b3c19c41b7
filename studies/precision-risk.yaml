description: "Li's Fig. 3b to a stated precision: replicates go where the doubt is"
model: two-predators
parameters:
  d1: ratio * d2
sweep:
  ratio: {from: 0, to: 4, step: 0.25}
until: 500
replicates: {precision: 0.002, max: 1e6}   # every interval within ±0.002
