description: "Poole's Appendix I: the same sets in continuous time (also analyze)"
# With r = lambda - 1, 'analyze' finds the stationary points of poole-outcomes again.
model: two-prey-continuous
points:
  - {label: no competition, a1: 0.0005, a2: 0.0007, b1: 0, b2: 0, c1: 0.002, c2: 0.002}
  - {label: prey 2 hunted less, a1: 0.0005, a2: 0.0007, b1: 0, b2: 0, c1: 0.002, c2: 0.001}
  - {label: prey 2 hunted more, a1: 0.0005, a2: 0.0007, b1: 0, b2: 0, c1: 0.002, c2: 0.01}
  - {label: heavy predation, a1: 0.0005, a2: 0.0007, b1: 0, b2: 0, c1: 0.007, c2: 0.009}
  - {label: competition as printed, a1: 0.0005, a2: 0.0007, b1: 0.0003, b2: 0.0005, c1: 0.002, c2: 0.0035}
  - {label: competition corrected, a1: 0.0005, a2: 0.0007, b1: 0.0003, b2: 0.0005, c1: 0.002, c2: 0.0025}
  - {label: equal predation, a1: 0.0005, a2: 0.0007, b1: 0.0003, b2: 0.0005, c1: 0.002, c2: 0.002}
  - {label: unstable, a1: 0.0004, a2: 0.0005, b1: 0.0008, b2: 0.0007, c1: 0.001, c2: 0.002}
  - {label: close contest, a1: 0.0003, a2: 0.0005, b1: 0.0005, b2: 0.0007, c1: 0.002, c2: 0.002}
  - {label: inferior prey, a1: 0.0007, a2: 0.0005, b1: 0.0005, b2: 0.0008, c1: 0.002, c2: 0.002}
  - {label: severe crowding, a1: 0.01, a2: 0.012, b1: 0.05, b2: 0.06, c1: 0.07, c2: 0.08}
engine: ode
until: 5000
record: {every: 10}
