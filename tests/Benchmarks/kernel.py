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


def shapes():
    cycles = (SPEED / "cycles.yaml").read_text()
    for width, settings in WIDTHS.items():
        plain = engine(cycles, settings)
        yield f"{width}, cycles (ns an event)", plain, 0, ANY
        yield f"{width}, recorded 200 times, times that", engine(cycles + "record: {every: 1}", settings) / plain, 0, 1.3
        yield f"{width}, with a seasonal rate, times that", engine((SPEED / "seasons.yaml").read_text(), settings) / plain, 0, 3
        for name in "rstar-small", "rstar-large":
            fixed = (SPEED / f"{name}.yaml").read_text()
            drawn = engine(fixed + "uncertain: {d1: 'uniform(0.109, 0.111)'}", settings)
            yield f"{width}, {name} with an uncertain value, times a fixed one", drawn / engine(fixed, settings), 0, 1.3
        ring = (SPEED / "patches-30.yaml").read_text()
        storms = ring + "interventions: {storm: {rate: 0.1, set: {'N[patch]': 'binomial(N[patch], 0.6)'}}}"
        seasonal = ring.replace("@ N[i]\n", "@ N[i] * (1 + 0.5 * sin(2 * pi * t))\n")
        for what, study in ("catastrophes", storms), ("a seasonal rate", seasonal):
            yield f"{width}, patches-30 with {what}, times without", engine(study, settings) / engine(ring, settings), 0, ANY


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
