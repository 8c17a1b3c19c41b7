description: "Li's Fig. 7: risk against the immigration ratio, and the critical ratio against R*"
model: two-predators
parameters:
  d1: ratio * d2
  iR: 0.1
  i2: 0.2
  i1: immigration * i2
sweep:
  ratio: {from: 0, to: 2, step: 0.2}   # one for each of the panels a to k; the text does not list them
  immigration: {from: 0, to: 10, step: 0.1}
until: 120
replicates: 10000
threshold:   # panel l: thresholds.csv has the critical ratios, and threshold_fit.csv their line
  along: immigration
  where: first(P1) < first(P2)
figures:
  - {kind: curves, name: li-fig7a-k, x: immigration, panels: ratio, show: [first, none], x_label: "i1 : i2", columns: 4}
  - {kind: threshold, name: li-fig7l, title: The critical immigration ratio, x_label: "R*1 : R*2", y_label: "critical i1 : i2"}
  - {kind: heatmap, name: li-fig7-map, x: ratio, y: immigration, x_label: "R*1 : R*2", y_label: "i1 : i2", columns: 3}
