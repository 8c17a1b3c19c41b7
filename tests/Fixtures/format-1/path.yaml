# A deterministic path.
model: lotka-volterra
engine: ode
until: 4
record: {every: 2}
