description: "Functional responses: types I, II and III on exponential and logistic prey (also analyze)"
model: functional-response
points:
  - {label: type I, h: 0, q: 1}
  - {label: type II, h: 0.5, q: 1}
  - {label: type III, h: 0.5, q: 2}
sweep:
  K: [inf, 30]   # inf is exponential growth
engine: ode
until: 100
record: {every: 0.1}
