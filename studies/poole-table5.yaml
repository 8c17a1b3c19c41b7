description: "Poole's Table V: which of all three species dies out first when crowding is severe"
model: two-prey
parameters: {alpha1: 0.01, alpha2: 0.012, beta1: 0.05, beta2: 0.06, gamma1: 0.07, gamma2: 0.08}
sweep:   # the tables are missing from the text, so these starts are ours; the predator starts at 10
  N1: {from: 10, to: 100, step: 10}
  N2: {from: 10, to: 100, step: 10}
extinction:
  watch: [N1, N2, N3]
until: 200
replicates: 10000
figures:
  - {kind: heatmap, x: N1, y: N2, name: poole-table5, title: Which species dies out first, show: first, columns: 3}
  - {kind: heatmap, x: N1, y: N2, name: poole-table5-time, show: time}
