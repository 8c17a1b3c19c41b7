# A sample's summary with every part, and a failed point.
model: two-predators
sweep: {a1: [0.2, inf]}
until: 6
replicates: 40
record: {every: 1, trajectories: 1, correlogram: {lags: 2}, spectrum: {from: 2}}
threshold: {along: a1, where: final(P1) > 1}
