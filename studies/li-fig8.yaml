description: "Li's Fig. 8: the immigration ratio at which the predators' equilibria cross, at R* ratio 2"
model: two-predators
parameters:
  d1: 2 * d2
  iR: 0.1
  i1: immigration * i2
sweep:
  i2: [0.2, 0.1]   # Table 2's value, and the one that gives the printed crossing
  immigration: {from: 0, to: 10, step: 0.1}
engine: ode
until: 1000        # the sizes have settled by then
record: {every: 10}
threshold:
  along: immigration
  where: final(P1) > final(P2)
figures:
  - {kind: curves, name: li-fig8, title: Equilibria with immigration, show: final, species: [P1, P2], x_label: "i1 : i2"}
