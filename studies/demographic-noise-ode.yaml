description: "The damped cycles of demographic-noise without the noise (also analyze)"
model: logistic-predation
initial: {H: 300, P: 100}
engine: ode
until: 100
record: {every: 0.25}
