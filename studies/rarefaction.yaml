description: "Rarefaction: paths from several starts as removal turns the contest round (also analyze)"
model: competition
points:
  - {n1: 10, n2: 10}
  - {n1: 10, n2: 100}
  - {n1: 100, n2: 10}
  - {n1: 100, n2: 100}
sweep:
  m: [0, 0.05, 0.2, 0.4, 1, 1.6]   # species 1 wins twice, both persist, species 2 wins twice, then neither
engine: ode
until: 500
record: {every: 0.25}
figures:
  - {kind: phase, x: n1, y: n2, panels: m, columns: 3}
  - {kind: paths, panels: m, only: {n1: 10, n2: 10}, columns: 3}
