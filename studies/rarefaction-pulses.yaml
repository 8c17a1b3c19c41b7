description: "Rarefaction in pulses: a share of both species is removed at regular intervals"
# On average a share removed once a unit of time acts as the steady rate m = -log(1 - removed).
model: competition
parameters: {removed: 0}
interventions:
  rarefaction:
    every: 1
    set:
      n1: binomial(n1, 1 - removed)
      n2: binomial(n2, 1 - removed)
sweep:
  removed: [0, 0.05, 0.2, 0.4, 0.6, 0.8]
engine: ode
until: 500
record: {every: 0.25}
