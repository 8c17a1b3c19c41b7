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
