"""What the benchmarks share: the installed tool, and clusters of real processes on Redis, with TLS, on loopback."""
import contextlib
import os
import re
import shlex
import socket
import subprocess
import tempfile
import time
import urllib.request
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent
INSTALLED = ROOT / "artifacts/benchmarks"
COMMAND = shlex.split(os.environ.get("ORLEANS_SIM", "")) or [str(INSTALLED / "orleans-sim")]
PROBE = str(ROOT / "artifacts/bin/Benchmarks/release/Orleans.Sim.Benchmarks")
ANY = float("inf")
HTTP = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def seconds_until(condition, limit=240):
    start = time.monotonic()
    while not condition():
        if time.monotonic() - start > limit:
            raise TimeoutError(f"nothing after {limit} s")
        time.sleep(0.2)
    return time.monotonic() - start


def processor_seconds(stat):
    """Of the process or thread with this file under /proc."""
    fields = Path(stat).read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


class Silo:
    def __init__(self, cluster, words):
        self.log = cluster.folder / f"silo-{len(cluster.processes)}.log"
        self.process = cluster.spawn(words, self.log)
        seconds_until(lambda: self.joins() > 0)
        self.http_port = re.search(r'"HttpPort":(\d+)', self.log.read_text())[1]

    def joins(self):
        return self.log.read_text().count('"Message":"Ready')

    def metric(self, name):
        text = HTTP.open(f"http://127.0.0.1:{self.http_port}/metrics", timeout=60).read().decode()
        return sum(float(value) for value in re.findall(rf"^orleans_sim_{name}{{.*}} (\S+)", text, re.M))


class Cluster(contextlib.AbstractContextManager):
    def __init__(self, address="127.0.0.1", inside=()):
        self.scratch = tempfile.TemporaryDirectory()
        self.folder, self.processes, self.address, self.inside = Path(self.scratch.name), [], address, inside
        self.environment = {**os.environ, "ORLEANS_SIM_CLUSTER": "c/cluster.yaml"}
        with socket.create_server(("127.0.0.1", 0)) as free:
            port = free.getsockname()[1]
        log = self.folder / "redis.log"
        server = f"redis-server --bind {address} --port {port} --appendonly yes --requirepass bench"
        self.redis = self.spawn([*inside, *server.split()], log)
        seconds_until(lambda: "Ready to accept" in log.read_text())
        self.run(f"cluster init c --redis {address}:{port},password=bench")

    def __exit__(self, *_):
        for process in self.processes:
            process.kill()
            process.wait()
        self.scratch.cleanup()

    def spawn(self, words, log):
        with log.open("w") as file:
            self.processes.append(subprocess.Popen(words, cwd=self.folder, env=self.environment, stdout=file, stderr=file))
        return self.processes[-1]

    def run(self, line):
        return subprocess.check_output([*self.inside, *COMMAND, *line.split()], cwd=self.folder, env=self.environment, text=True).strip()

    def silo(self, threads=1, address=None, inside=None):
        flags = f"silo --threads {threads} --address {address or self.address} --port 0 --gateway-port 0 --http-port 0".split()
        return Silo(self, [*(inside or self.inside), *COMMAND, *flags])

    def submit(self, study):
        (self.folder / "s.yaml").write_text(study)
        return self.run("submit s.yaml")
