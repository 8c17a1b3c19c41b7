description: "Li's Fig. 7l by search: the critical immigration ratio to ±0.02, from three listed values"
model: two-predators
parameters:
  d1: ratio * d2
  iR: 0.1
  i2: 0.2
  i1: q * i2   # q is the ratio of the predators' immigration rates
sweep:
  ratio: [1, 1.5, 2]
  q: [0, 5, 10]
until: 120
replicates: 10000   # for the listed points; added ones get what they need
threshold:
  along: q
  where: first(P1) < first(P2)
  tolerance: 0.02
