description: "Coexistence theory: the same plane with 50 individuals, where chance blurs the borders"
model: competition
parameters:   # with equal K and r, these give the niche overlap and the fitness ratio on the axes
  r1: 1
  r2: 1
  K1: 50
  K2: 50
  alpha12: overlap / fitness
  alpha21: overlap * fitness
sweep:
  overlap: {from: 0.1, to: 1.5, step: 0.1}
  fitness: {from: 0.4, to: 2.5, count: 15, scale: log}
initial: {n1: 11, n2: 10}
until: 50
replicates: 10000
figures:
  - {kind: coexistence, x: niche_overlap, y: fitness_ratio}
  - {kind: heatmap, x: overlap, y: fitness, columns: 3}
