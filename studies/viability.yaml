description: "Viability of a small population under random droughts, with and without restocking"
# The parameters are an illustration, not a real species. Time is in years.
model:
  species: {N: 30}
  parameters: {b: 0.5, d: 0.35, K: 60, droughts: 0.1, survival: 0.4, released: 0}
  events:
    birth: N -> 2 N @ b * N
    death: N -> 0 @ (d + (b - d) * N / K) * N
  interventions:
    drought:
      rate: droughts
      set: {N: "binomial(N, survival)"}
    restocking:
      every: 5
      set: {N: "if(N < 20, N + released, N)"}
sweep:
  droughts: [0.05, 0.1]
  released: [0, 5]
until: 50
replicates: 10000
record: {every: 1}
