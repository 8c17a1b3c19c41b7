"""One thread against hand-written C++, and on other shapes of work."""
import os
import re
import shlex
import subprocess
import tempfile
from pathlib import Path

import communities
from harness import ANY, COMMAND, HERE, PROBE

SPEED = HERE / "speed"
WIDE = "avx512f" in Path("/proc/cpuinfo").read_text()
WIDTHS = {"AVX-512": {}, "AVX2": {"DOTNET_EnableAVX512": "0"}} if WIDE else {"this machine's vectors": {}}


def engine(study, settings=None):
    """Nanoseconds an event, for the engine alone, in rounds as long as a range."""
    with tempfile.NamedTemporaryFile("w", suffix=".yaml") as file:
        file.write(study)
        file.flush()
        return float(subprocess.check_output([PROBE, "engine", file.name, "0.25"], env={**os.environ, **(settings or {})}))


def race():
    for width, settings in WIDTHS.items():
        environment = {**os.environ, **settings, "ORLEANS_SIM": shlex.join(COMMAND)}
        text = subprocess.run([SPEED / "race", "0.5" if settings else "1"], env=environment, stdout=subprocess.PIPE, text=True).stdout
        if not (ratios := re.findall(r"(\S+) ([\d.]+)x \(([\d.]+)\)", text)):
            raise RuntimeError("the race did not finish")
        for (name, ratio, needed), times in zip(ratios, text.splitlines()):
            yield f"{width}, {times}; times C++", float(ratio), float(needed), ANY


def cost_ratio(study, plain, settings):
    """The two take turns, since a shared machine's speed drifts."""
    rounds = [(engine(study, settings), engine(plain, settings)) for _ in range(5)]
    ours, theirs = map(min, zip(*rounds))
    return ours / theirs


def shapes():
    cycles, seasons, small, large, ring = (
        (SPEED / f"{name}.yaml").read_text() for name in ("cycles", "seasons", "rstar-small", "rstar-large", "patches-30"))
    doubt = "uncertain: {d1: 'uniform(0.109, 0.111)'}"
    storms = "interventions: {storm: {rate: 0.1, set: {'N[patch]': 'binomial(N[patch], 0.6)'}}}"
    variants = [
        ("cycles recorded 200 times", cycles + "record: {every: 1}", cycles, 1.3),
        ("cycles with a seasonal rate", seasons, cycles, 3),
        ("rstar-small with an uncertain value", small + doubt, small, 1.3),
        ("rstar-large with an uncertain value", large + doubt, large, 1.3),
        ("patches-30 with catastrophes", ring + storms, ring, ANY),
        ("patches-30 with a seasonal rate", ring.replace("@ N[i]\n", "@ N[i] * (1 + 0.5 * sin(2 * pi * t))\n"), ring, ANY)]
    for width, settings in WIDTHS.items():
        for what, study, plain, most in variants:
            yield f"{width}, {what}, times the plain cost", cost_ratio(study, plain, settings), 0, most


def leslie():
    with tempfile.TemporaryDirectory() as scratch:
        subprocess.run(["g++", "-O3", "-march=native", "-std=c++17", SPEED / "poole.cpp", "-o", f"{scratch}/poole"], check=True)
        seconds, generations = min(tuple(map(float, subprocess.check_output([f"{scratch}/poole", "20000"]).split())) for _ in range(5))
    theirs = seconds * 1e9 / generations
    yield "C++ (ns a generation)", theirs, 0, ANY
    for width, settings in WIDTHS.items():
        ours = engine((SPEED / "poole.yaml").read_text(), settings)
        yield f"{width}, {ours:.1f} ns; times C++", theirs / ours, 4 if WIDE and not settings else 2, ANY


def webs():
    """The engine's own choice, and then each method by force."""
    kinds = {"food web": communities.food_web, "saturating web": communities.saturating_web, "competition": communities.competition}
    for kind, make in kinds.items():
        for species in 10, 30, 50, 100:
            study = make(species)
            lanes, tree = (engine(study, {"FEWEST_EVENTS_IN_TREE": fewest}) for fewest in ("1000000", "0"))
            what = f"{kind} of {species} species and {study.count('@'):,} events (ns an event; in lanes {lanes:.3g}, by tree {tree:.3g})"
            yield what, engine(study), 0, 1.5 * min(lanes, tree)
