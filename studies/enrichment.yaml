description: "Functional responses: with type II, a richer prey turns rest into cycles (also analyze)"
# The equilibrium has N = d / (a (e - d h)), and is stable while K < 2 N + 1 / (a h), here 38.18.
model: functional-response
sweep:
  K: {from: 10, to: 60, step: 2}
engine: ode
until: 500
record: {every: 0.25}
figures:
  - {kind: paths, only: {K: [20, 30, 38, 40, 50, 60]}, columns: 3}
  - {kind: phase, panels: K, only: {K: [20, 30, 38, 40, 50, 60]}, columns: 3}
  - {kind: curves, show: final}
