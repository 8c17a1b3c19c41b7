"""Makes the studies of large communities. The same size always gives the same file."""
import random


def study(species, events):
    lines = ["model:", "  species:", *(f"    S{i}: 100" for i in range(species)), "  events:"]
    lines += [f"    e{number}: {event}" for number, event in enumerate(events)]
    return "\n".join([*lines, f"until: {400 / species**1.5}", "extinction: {stop: never}", ""])


def food_web(species, saturating=False):
    """A cascade (Cohen and Newman 1985) of connectance 0.15, balanced so that 100 of each species is an equilibrium."""
    draw = random.Random(species).random
    links = [(prey, eater, 0.001 + 0.002 * draw()) for eater in range(species) for prey in range(eater) if draw() < 0.3]
    events, growth = [], [0.5] * species
    for prey, eater, attack in links:
        meeting = f"S{prey} * S{eater}" + (f" * 1.5 / (1 + S{prey} / 200)" if saturating else "")
        events.append(f"S{prey} + S{eater} -> S{eater} @ {0.7 * attack:.6f} * {meeting}")
        events.append(f"S{prey} + S{eater} -> 2 S{eater} @ {0.3 * attack:.6f} * {meeting}")
        growth[prey] += 100 * attack
        growth[eater] -= 30 * attack
    for i, rate in enumerate(growth):
        events.append(f"S{i} -> {f'2 S{i}' if rate > 0 else 0} @ {abs(rate):.6f} * S{i}")
        events.append(f"S{i} -> 0 @ 0.005 * S{i}^2")
    return study(species, events)


def saturating_web(species):
    """The same web with Holling's second functional response."""
    return food_web(species, saturating=True)


def competition(species):
    """Every species harms every other, so one event changes as many rates as it can."""
    draw = random.Random(species).random
    events = [f"S{i} -> 2 S{i} @ S{i}" for i in range(species)]
    for i in range(species):
        events += [f"S{i} -> 0 @ {0.005 if i == j else 0.01 * draw() / species:.8f} * S{i} * S{j}" for j in range(species)]
    return study(species, events)
