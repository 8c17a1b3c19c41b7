description: "Li's Fig. 5: paths without noise, and the first deep dip, at R* ratios 0.9, 0.5 and 0.1"
model: two-predators
points:            # which of predator 1's rates carries the ratio
  - {label: d1, by_d: 1, by_a: 0, by_c: 0}
  - {label: a1, by_d: 0, by_a: 1, by_c: 0}
  - {label: c1, by_d: 0, by_a: 0, by_c: 1}
parameters:        # R* = d / (c a), so each makes R*1 : R*2 = ratio
  d1: if(by_d, d2 * ratio, d2)
  a1: if(by_a, a2 / ratio, a2)
  c1: if(by_c, c2 / ratio, c2)
sweep:
  ratio: [0.9, 0.5, 0.1]
engine: ode
until: 100
record: {every: 0.1}
figures:
  - {kind: paths, name: li-fig5, columns: 3}
  - {kind: paths, name: li-fig5-log, columns: 3, y_scale: log}
