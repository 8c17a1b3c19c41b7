description: "Apparent competition: five cases in which prey limit themselves (also analyze)"
model: apparent-competition
parameters: {r2: 1.2, e1: e, e2: e}
points:
  - {label: equal P*, r1: 1.2, K1: 20, K2: 40, e: 0.4, m: 0.5}
  - {label: higher P*, r1: 1.5, K1: 20, K2: 20, e: 0.4, m: 0.5}
  - {label: lower K, r1: 1.5, K1: 10, K2: 10, e: 0.4, m: 0.5}
  - {label: lower e, r1: 1.5, K1: 20, K2: 20, e: 0.2, m: 0.5}
  - {label: higher m, r1: 1.5, K1: 20, K2: 20, e: 0.4, m: 0.9}
engine: ode
until: 300
record: {every: 0.1}
