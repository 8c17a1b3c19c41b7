description: "Does an outbreak among a million fade out? Leaps while it is large, exact steps while it is small"
model:
  species: {S: 1000000, I: 3}
  parameters: {R0: 2}
  events:
    infection: S + I -> 2 I @ R0 * S * I / 1000000
    recovery: I -> 0 @ I
  watch: [I]
sweep:
  R0: [1.5, 2, 3]   # early fade-out has a chance near (1 / R0)^3
engine: tau-leap
leap_error: 0.03    # halve it to see whether the answer moves
until: 12
replicates: 500
