description: "Apparent competition: of two exponential prey, the one with the higher P* = r / a wins"
model: apparent-competition
points:   # the assignment's three distinct calls, and its model's defaults
  - {label: faster, r1: 1.2, a2: 0.5, e1: 0.5}
  - {label: faster and more nourishing, r1: 1.2, a2: 0.5, e1: 0.8}
  - {label: better defended, r1: 1, a2: 0.8, e1: 0.8}
  - {label: faster and better defended, r1: 1.2, a2: 0.8, e1: 0.8}
engine: ode
until: 200
record: {every: 0.1}
