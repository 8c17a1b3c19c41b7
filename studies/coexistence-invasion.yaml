description: "Coexistence theory: mutual invasion in each of the four outcomes (also analyze)"
# 'analyze' gives each species' growth rate when rare, in invasion.csv. 'run' follows each invasion.
model: competition
points:
  - {label: coexistence, alpha12: 0.5, alpha21: 0.6}
  - {label: species 1 wins, alpha12: 0.5, alpha21: 1.2}
  - {label: species 2 wins, alpha12: 1.2, alpha21: 0.6}
  - {label: priority effect, alpha12: 1.3, alpha21: 1.2}
sweep:
  invader: [1, 2]
initial:   # one invader meets a resident at its carrying capacity
  n1: if(invader == 1, 1, K1)
  n2: if(invader == 2, 1, K2)
engine: ode
until: 300
record: {every: 1}
