description: "Poole's Fig. 1: two prey that do not compete settle beside their predator, without noise"
model: two-prey   # its defaults are this figure's values
engine: map
until: 500
record: {every: 1}
figures:
  - {kind: paths, name: poole-fig1}
