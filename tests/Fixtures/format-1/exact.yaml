# Exact probabilities.
model: {species: {N: 3}, events: {death: N -> 0 @ N}}
engine: master-equation
until: 2
record: {every: 1}
