description: "Lotka-Volterra predation: closed cycles from several starts (also analyze)"
# 'analyze' gives the centre, whose eigenvalues are plus and minus i sqrt(r d).
model: lotka-volterra
points:
  - {N: 10, P: 2}   # the lecture's start
  - {N: 10, P: 5}
  - {N: 10, P: 8}
  - {N: 30, P: 2}
engine: ode
until: 1000
record: {every: 0.05}
figures:
  - {kind: paths}
  - {kind: phase, x: N, y: P}
