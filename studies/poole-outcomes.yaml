description: "Poole's four outcomes: x, y1, y2 and the stationary points of each set (also analyze)"
# 'run' gives the indices and who is lost; 'analyze' gives the stationary points and their stability.
model: two-prey
points:
  - {label: no competition, alpha1: 0.0005, alpha2: 0.0007, beta1: 0, beta2: 0, gamma1: 0.002, gamma2: 0.002}
  - {label: prey 2 hunted less, alpha1: 0.0005, alpha2: 0.0007, beta1: 0, beta2: 0, gamma1: 0.002, gamma2: 0.001}
  - {label: prey 2 hunted more, alpha1: 0.0005, alpha2: 0.0007, beta1: 0, beta2: 0, gamma1: 0.002, gamma2: 0.01}
  - {label: heavy predation, alpha1: 0.0005, alpha2: 0.0007, beta1: 0, beta2: 0, gamma1: 0.007, gamma2: 0.009}
  - {label: competition as printed, alpha1: 0.0005, alpha2: 0.0007, beta1: 0.0003, beta2: 0.0005, gamma1: 0.002, gamma2: 0.0035}
  - {label: competition corrected, alpha1: 0.0005, alpha2: 0.0007, beta1: 0.0003, beta2: 0.0005, gamma1: 0.002, gamma2: 0.0025}
  - {label: equal predation, alpha1: 0.0005, alpha2: 0.0007, beta1: 0.0003, beta2: 0.0005, gamma1: 0.002, gamma2: 0.002}
  - {label: unstable, alpha1: 0.0004, alpha2: 0.0005, beta1: 0.0008, beta2: 0.0007, gamma1: 0.001, gamma2: 0.002}
  - {label: close contest, alpha1: 0.0003, alpha2: 0.0005, beta1: 0.0005, beta2: 0.0007, gamma1: 0.002, gamma2: 0.002}
  - {label: inferior prey, alpha1: 0.0007, alpha2: 0.0005, beta1: 0.0005, beta2: 0.0008, gamma1: 0.002, gamma2: 0.002}
  - {label: severe crowding, alpha1: 0.01, alpha2: 0.012, beta1: 0.05, beta2: 0.06, gamma1: 0.07, gamma2: 0.08}
engine: map
until: 5000
record: {every: 10}
