description: "Poole's Fig. 2: past an unstable stationary point, prey 2 dies out, without noise"
model: two-prey
parameters: {alpha1: 0.0004, alpha2: 0.0005, beta1: 0.0008, beta2: 0.0007, gamma1: 0.001, gamma2: 0.002}
engine: map
until: 1000   # long enough for the loser to count as extinct
record: {every: 1}
figures:
  - {kind: paths, name: poole-fig2}
