description: "Rarefaction in pulses: a share of both species is removed at regular intervals"
model:
  # One generation is one interval between removals. Crowding is held at its value just after a removal (Ricker's step),
  # so a share of 1 - exp(-m) switches the outcome where the steady rate m does.
  species: {n1: 10, n2: 10}
  parameters: {r1: 0.5, r2: 1.5, K: 100, alpha12: 0.5, alpha21: 1.2, removed: 0}
  generations:
    n1:
      growth: (1 - removed) * exp(r1 * (1 - (n1 + alpha12 * n2) / K))
      birth: r1
    n2:
      growth: (1 - removed) * exp(r2 * (1 - (n2 + alpha21 * n1) / K))
      birth: r2
sweep:
  removed: [0, 0.05, 0.2, 0.4, 0.6, 0.8]
engine: map
until: 500
record: {every: 1}
