description: "Which rates decide the predator that dies out first? A Sobol sample, ranked in influence.csv"
model: two-predators
parameters: {K: 50}
sample:
  design: sobol
  count: 128       # a power of two is the most even; raising it keeps the points already run
  ranges:
    d1: {from: 0.05, to: 0.5, scale: log}
    d2: {from: 0.05, to: 0.5, scale: log}
    r: {from: 0.5, to: 2}
until: 200
replicates: 10000
figures:
  - {kind: influence}
