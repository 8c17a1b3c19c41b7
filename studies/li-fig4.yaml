description: "Li's Fig. 4: the risk barely moves when attack rate or efficiency sets the R* ratio"
model: two-predators
points:            # which of predator 1's rates carries the ratio
  - {label: a1, by_a: 1}
  - {label: c1, by_a: 0}
parameters:        # R* = d / (c a), so each makes R*1 : R*2 = ratio
  a1: if(by_a, a2 / ratio, a2)
  c1: if(by_a, c2, c2 / ratio)
sweep:
  K: [10, 100, 1000]
  ratio: {from: 0.1, to: 4, step: 0.1}   # 0 would make the rate infinite
until: 500
replicates: 10000
figures:
  - {kind: curves, name: li-fig4, panels: [label, K], show: first, x_label: "R*1 : R*2", y_label: risk of dying out first}
