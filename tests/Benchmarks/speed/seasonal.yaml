# logistic-predation with a seasonal birth rate, to set beside cycles.yaml.
model:
  species: {H: 200, P: 160}
  parameters: {r: 1, K: 1000, b: 0.005, c: 0.0025, k: 0.5, swing: 0.5}
  events:
    prey birth: H -> 2 H @ r * (1 + swing * sin(2 * pi * t)) * H
    crowding: H -> 0 @ r * H^2 / K
    kill: H + P -> P @ (b - c) * H * P
    kill and birth: H + P -> 2 P @ c * H * P
    predator death: P -> 0 @ k * P
until: 200
