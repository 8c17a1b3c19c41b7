"""How a cluster shares work and recovers from faults. After each fault the results must be the bytes of an embedded run."""
import contextlib
import functools
import json
import os
import signal
import subprocess
import tempfile
import time
from pathlib import Path

from harness import COMMAND, Cluster, seconds_until

SWEEP = "{model: logistic-predation, sweep: {k: {from: 0.4, to: 0.6, count: 24}}, until: 200, replicates: 6000}"
ENDLESS_POINT = "{model: logistic-predation, until: 200, replicates: 1e9}"
ENDLESS_SWEEP = SWEEP.replace("24", "1000").replace("6000", "1e9")


def tables(folder):
    return {path.name: path.read_bytes() for path in Path(folder).glob("*.csv")}


@functools.cache
def embedded():
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "s.yaml").write_text(SWEEP)
        subprocess.run([*COMMAND, "run", "s.yaml", "--out", "out", "--quiet"], cwd=folder, check=True)
        return tables(f"{folder}/out")


def finishes_alone(cluster, study, *silos):
    seconds_until(lambda: any(f"Study {study} is Done" in silo.log.read_text() for silo in silos))
    cluster.run(f"results {study} --out out --quiet")
    if tables(cluster.folder / "out") != embedded():
        raise AssertionError("the results differ from an embedded run's")


def rates(silos, seconds=12):
    time.sleep(4)
    before = [silo.metric("events_total") for silo in silos]
    time.sleep(seconds)
    return [(silo.metric("events_total") - earlier) / seconds for silo, earlier in zip(silos, before)]


def scaling():
    with Cluster() as cluster:
        first = cluster.silo()
        cluster.submit(ENDLESS_POINT)
        alone = sum(rates([first]))
        second = cluster.silo()
        yield "a silo that joins has finished work after (s)", seconds_until(lambda: second.metric("events_total") > 0), 0, 5
        yield "two silos of one thread on one point, times one", sum(rates([first, second])) / alone, 1.8, 9


def sharing():
    with Cluster() as cluster:
        silos = [cluster.silo(1), cluster.silo(3)]
        huge = cluster.submit(ENDLESS_SWEEP)
        small, large = rates(silos)
        yield "a silo of three threads, times one of one thread", large / small, 2.4, 3.6
        start = time.monotonic()
        cluster.run("run li-fig3 --replicates 100 --cluster c/cluster.yaml --quiet")
        yield "a small study behind a huge one, whole command (s)", time.monotonic() - start, 0, 30
        cluster.run(f"cancel {huge}")
        yield "cores free after cancel returns (s)", seconds_until(lambda: not any(silo.metric("threads_busy") for silo in silos)), 0, 5
        yield "saturated silos evicted", sum(silo.joins() - 1 for silo in silos), 0, 0


def one_stops(how):
    """The stopped silo holds the study's grain, which is the slowest case."""
    with Cluster() as cluster:
        silos = [cluster.silo(), cluster.silo()]
        study = cluster.submit(SWEEP)
        seconds_until(lambda: any(silo.metric("points_total") for silo in silos))
        survivor, victim = sorted(silos, key=lambda silo: silo.metric("points_total"))
        victim.process.send_signal(how)
        yield f"points finish again after {how.name} to one silo (s)", seconds_until(lambda: survivor.metric("points_total") > 0), 0, 30
        if how == signal.SIGSTOP:
            victim.process.send_signal(signal.SIGCONT)
            yield "the thawed silo has joined again after (s)", seconds_until(lambda: victim.joins() > 1), 0, 60
        finishes_alone(cluster, study, *silos)


def kill():
    return one_stops(signal.SIGKILL)


def freeze():
    return one_stops(signal.SIGSTOP)


def kill_all():
    with Cluster() as cluster:
        silos = [cluster.silo(), cluster.silo()]
        study = cluster.submit(SWEEP)
        seconds_until(lambda: any(silo.metric("points_total") for silo in silos))
        for silo in silos:
            silo.process.kill()
        start, heir = time.monotonic(), cluster.silo()
        seconds_until(lambda: heir.metric("points_total") > 0)
        yield "points finish again after every silo is killed (s)", time.monotonic() - start, 0, 90
        finishes_alone(cluster, study, heir)


def partition():
    """Needs root and iproute2, and stays inside two network namespaces of its own."""
    near, far = (f"orleans-sim-{side}-{os.getpid()}" for side in ("near", "far"))
    with contextlib.ExitStack() as stack:
        def ip(line):
            subprocess.run(["ip", *line.split()], check=True)

        for name in near, far:
            ip(f"netns add {name}")
            stack.callback(ip, f"netns delete {name}")
        ip(f"-n {near} link add wire type veth peer name wire netns {far}")
        for name, address in (near, "192.0.2.1"), (far, "192.0.2.2"):
            for line in f"address add {address}/30 dev wire", "link set wire up", "link set lo up":
                ip(f"-n {name} {line}")

        cluster = stack.enter_context(Cluster("192.0.2.1", ["ip", "netns", "exec", near]))
        cut_off = cluster.silo(1, "192.0.2.2", ["ip", "netns", "exec", far])
        study = cluster.submit(SWEEP)
        survivor = cluster.silo()
        ip(f"-n {far} link set wire down")
        start = time.monotonic()
        finishes_alone(cluster, study, survivor)
        yield "the side with the storage has finished the study after (s)", time.monotonic() - start, 0, 120
        ip(f"-n {far} link set wire up")
        yield "the silo that was cut off has joined again after (s)", seconds_until(lambda: cut_off.joins() > 1), 0, 90
        yield "silos after healing", len(json.loads(cluster.run("cluster status --json"))["silos"]), 2, 2
