description: "Li's Fig. 6: risk against the R* ratio by d1, a1 and c1, from 5 predators and 100 prey"
model: two-predators
points:            # which of predator 1's rates carries the ratio
  - {label: d1, by_d: 1, by_a: 0, by_c: 0}
  - {label: a1, by_d: 0, by_a: 1, by_c: 0}
  - {label: c1, by_d: 0, by_a: 0, by_c: 1}
parameters:        # R* = d / (c a), so each makes R*1 : R*2 = ratio
  d1: if(by_d, d2 * ratio, d2)
  a1: if(by_a, a2 / ratio, a2)
  c1: if(by_c, c2 / ratio, c2)
  K: 100
initial: {P1: 5, P2: 5}
sweep:
  ratio: {from: 0.1, to: 4, step: 0.1}   # 0 would make a1 and c1 infinite
until: 500
replicates: 10000
figures:
  - {kind: curves, name: li-fig6, show: first, x_label: "R*1 : R*2", y_label: risk of dying out first, columns: 3}
