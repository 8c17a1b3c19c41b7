description: "Poole's Figs. 3 and 4: a noisy path, and the correlograms and spectra of the three species"
model: two-prey   # its defaults are these figures' values
extinction:
  watch: [N1, N2, N3]   # the means leave out every run that loses a watched species
until: 500
replicates: 10000
record:
  every: 1
  trajectories: 1
  correlogram: {from: 100, lags: 50}   # from 100, when the start is forgotten
  spectrum: {from: 100}
figures:
  - {kind: paths, name: poole-fig3}
  - {kind: correlogram, name: poole-fig4-correlogram}
  - {kind: spectrum, name: poole-fig4-spectrum}
