description: "Poole's Table III: who loses, and when, where the starting sizes decide the contest"
# Poole counts the prey that is doing worse at t = 200 as lost: the outcome 'losing'.
# extinction_times.csv has the distribution of the time.
model: two-prey
parameters: {alpha1: 0.0004, alpha2: 0.0005, beta1: 0.0008, beta2: 0.0007, gamma1: 0.001, gamma2: 0.002}
sweep:   # the tables are missing from the text, so these starts are ours; the predator starts at 10
  N1: {from: 10, to: 100, step: 10}
  N2: {from: 10, to: 100, step: 10}
until: 200
replicates: 10000
figures:
  - {kind: heatmap, x: N1, y: N2, name: poole-table3, title: Which prey loses, show: losing}
  - {kind: heatmap, x: N1, y: N2, name: poole-table3-time, show: time}
  - {kind: times, name: poole-table3-times, only: {N1: [10, 40, 80], N2: [40, 60, 100]}, columns: 3}
