description: "Poole's close contest: a head start saves the inferior prey, and predators erode it"
# Prey 1 wins with the chance losing(N2). Poole found 0, 74, 42 and 88% in 50 runs each.
model: two-prey
parameters: {alpha1: 0.0003, alpha2: 0.0005, beta1: 0.0005, beta2: 0.0007}
points:
  - {N1: 10, N2: 10, N3: 10}
  - {N1: 100, N2: 10, N3: 10}
  - {N1: 100, N2: 10, N3: 50}
  - {N1: 500, N2: 10, N3: 150}
until: 200
replicates: 100000
figures:
  - {kind: curves, name: poole-close-contest, title: Prey 1 wins, show: losing, species: N2}
