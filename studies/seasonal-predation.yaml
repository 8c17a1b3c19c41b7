description: "Logistic predation with seasonal births: seasons near the natural period drive large cycles"
# With no seasons the cycles die away, with a period of about 10.
model:
  species: {H: 200, P: 160}
  parameters: {r: 1, K: 1000, b: 0.005, c: 0.0025, k: 0.5, amplitude: 0.2, period: 10}
  define:
    season: 1 + amplitude * sin(2 * pi * t / period)
  events:
    prey birth: H -> 2 H @ r * season * H
    crowding: H -> 0 @ r * H^2 / K
    kill: H + P -> P @ (b - c) * H * P
    kill and birth: H + P -> 2 P @ c * H * P
    predator death: P -> 0 @ k * P
sweep:
  period: [1, 5, 10, 20]
engine: ode
until: 200
record: {every: 0.1}
