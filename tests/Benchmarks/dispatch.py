"""How much work one study can hand out, over eight silo processes whose engines only wait."""
import contextlib
import time

from harness import ANY, PROBE, Cluster, Silo, processor_seconds

SILOS, CORES, WAITING = 8, 10_000, 2_000
WHOLE = str(2**62)


def study(points, replicates):
    sweep = f"sweep: {{d1: {{from: 0.1, to: 0.2, count: {points}}}}}, " if points > 1 else ""
    return f"{{model: two-predators, {sweep}until: 500, replicates: {replicates}}}"


@contextlib.contextmanager
def running(text, *silo_words):
    with Cluster() as cluster:
        silos = [Silo(cluster, [PROBE, *silo_words]) for _ in range(SILOS)]
        cluster.submit(text)
        yield cluster, silos


def per_second(warm_up, seconds, *readings):
    time.sleep(warm_up)
    before = [(read(), time.monotonic()) for read in readings]
    time.sleep(seconds)
    return [(read() - value) / (time.monotonic() - then) for read, (value, then) in zip(readings, before)]


def total(silos, metric):
    return lambda: sum(silo.metric(metric) for silo in silos)


def cores(processes):
    files = [f"/proc/{process.pid}/stat" for process in processes]
    return lambda: sum(map(processor_seconds, files))


def dispatch():
    """With no wait at all, so the limit is this machine's cores. The time that each part takes says where a larger one's lies."""
    with running(study(10**7, 1000), "silo", "32", "0", WHOLE) as (cluster, silos):
        readings = total(silos, "points_total"), cores(silo.process for silo in silos), cores([cluster.redis])
        points, ours, redis = per_second(60, 20, *readings)
    yield "points a second, each of one range", points, 0, ANY
    yield "  processor time for each in the silos (µs)", 1e6 * ours / points, 0, ANY
    yield "  and in Redis (µs)", 1e6 * redis / points, 0, ANY

    with running(study(1, 10**12), "silo", "32", "0", "1000") as (_, silos):
        ranges, ours = per_second(45, 15, total(silos, "events_total"), cores(silo.process for silo in silos))
    yield "ranges a second of one point, which asks for 1,000 at most", ranges, 1000, ANY
    yield "  processor time for each in the silos (µs)", 1e6 * ours / ranges, 0, ANY

    with running(study(10**8, 1000), "hollow-silo", str(CORES // SILOS)) as (_, silos):
        points, = per_second(40, 15, total(silos, "points_total"))
    yield "points a second through the study's grain, with stand-in dispatchers", points, 4 * CORES, ANY


def occupancy():
    """Fewer than 10,000 threads, and slow replicates, since two cores must carry the messages of them all."""
    for what, text in ("a sweep of 16 s points", study(10**7, 32)), ("one point", study(1, 10**12)):
        with running(text, "silo", str(WAITING // SILOS), "0.5", WHOLE) as (_, silos):
            time.sleep(40)
            busy = []
            for _ in range(15):
                busy.append(total(silos, "threads_busy")())
                time.sleep(2)
        yield f"{WAITING:,} waiting threads kept busy by {what} (%)", 100 * sum(busy) / len(busy) / WAITING, 90, 100
