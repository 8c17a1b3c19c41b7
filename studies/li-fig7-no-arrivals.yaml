description: "Li's Fig. 7: up to which R* ratio predator 1 is the safer one with no immigrants at all"
model: two-predators
parameters:
  d1: ratio * d2
  iR: 0.1
  i1: 0            # the worst case for predator 1
sweep:
  i2: [0.2, 0.1]   # Table 2's value, and the one that fits the text better
  ratio: {from: 0.1, to: 1, step: 0.1}
until: 120
replicates: 100000
threshold:
  along: ratio
  where: first(P1) > first(P2)
