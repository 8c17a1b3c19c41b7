# Poole's two prey and a predator, for poole.cpp. About 550 generations a replicate.
model: two-prey
initial: {N1: 100, N2: 100, N3: 100}
until: 1000
