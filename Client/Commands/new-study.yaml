# A study: a model, the values to try, and how long to run.
# 'orleans-sim validate' checks this file, and 'orleans-sim run' runs it.

# Or the name of a built-in model (see 'orleans-sim models'), or the path of a model file.
model:
  species:        # starting sizes
    hare: 40
    lynx: 10
  parameters:
    r: 1          # hare birth rate
    K: 100        # hare carrying capacity
    a: 0.03       # attack rate
    e: 0.5        # share of kills that give a new lynx
    d: 0.5        # lynx death rate
  events:         # name: left -> right @ rate, with 0 for nothing
    hare birth: hare -> 2 hare @ r * hare
    crowding: hare -> 0 @ r * hare^2 / K
    kill: hare + lynx -> lynx @ (1 - e) * a * hare * lynx
    kill and birth: hare + lynx -> 2 lynx @ e * a * hare * lynx
    lynx death: lynx -> 0 @ d * lynx

sweep:            # every combination is one point
  K: [50, 100]
  d: {from: 0.2, to: 0.8, step: 0.2}

until: 100        # a time, or inf to run until a species dies out
replicates: 2000  # for each point; raising it later computes only the new ones
seed: 1

# extinction:
#   watch: [lynx]   # default: every species
#   at: 2           # count a fall to 2 or fewer as extinction
# record:
#   every: 1        # write series.csv
#   trajectories: 5 # and keep five whole replicates
