"""Runs the trials in rounds, side by side, and prints a table of them against the targets."""
import argparse
import json
import statistics
import sys
from collections import defaultdict
from functools import partial

from trials import SATURATED, carry, carry_beside_clients, drain, idle, read_device

PROGRAMS = ("ttgate", "floor", "script")
SIXTEEN = {"mqtt": {"qos": 1, "event_batch_ms": 50}}
TRIALS = {
    **{f"single {name}": partial(carry, name) for name in PROGRAMS},
    **{f"packed {name}": partial(carry, name, packed=16) for name in PROGRAMS},
    **{f"latency {name}": partial(carry, name, rate=int(0.6 * SATURATED)) for name in PROGRAMS[:2]},
    "sixteen": partial(carry, "ttgate", bus_count=16, packed=16, gateway=SIXTEEN),
    "sixteen tagged": partial(carry, "ttgate", bus_count=16, packed=16,
                              gateway={**SIXTEEN, "tags": 625}),
    **{f"tags {count}": partial(carry, "ttgate", gateway={"mqtt": {"qos": 0}, "tags": count})
       for count in (10000, 100000)},
    "read alone": partial(read_device, with_mqtt=False),
    "read published": partial(read_device, with_mqtt=True),
    "clients": carry_beside_clients,
}
LONG_TRIALS = {
    "four": partial(carry, "ttgate", 30, bus_count=4),  # the queue would hide a short backlog
    "drain single": partial(drain, 1000000, batch_ms=0),
    "drain batched": partial(drain, 1000000, batch_ms=50),
    "idle": partial(idle, 10),
}


class Figures:
    """Each figure of each trial, over the rounds."""

    def __init__(self):
        self.values = defaultdict(list)

    def add(self, trial, figures):
        print(f"{trial}: {json.dumps({key: round(figures[key], 2) for key in figures})}",
              file=sys.stderr, flush=True)
        for name, value in figures.items():
            self.values[trial, name].append(value)

    def median(self, trial, name):
        return statistics.median(self.values[trial, name])

    def show(self, trial, name, digits=1):
        values = self.values[trial, name]
        spread = f" ({min(values):,.{digits}f}–{max(values):,.{digits}f})" * (len(values) > 1)
        return f"{self.median(trial, name):,.{digits}f}{spread}"

    def ratio(self, trial, other, name):
        return self.median(trial, name) / self.median(other, name)

    def lost(self, *trials):
        return sum(sum(self.values[trial, "lost"]) for trial in trials)


def compare_programs(figures, kind):
    floor, script = (figures.ratio(f"{kind} ttgate", f"{kind} {name}", "cpu_us")
                     for name in PROGRAMS[1:])
    lost = figures.lost(f"{kind} ttgate")
    shown = "; ".join(f"{name} {figures.show(f'{kind} {name}', 'cpu_us')}" for name in PROGRAMS)
    return (f"µs a frame: {shown}. **{floor:.2f} ×** the floor, **{script:.2f} ×** the script; "
            f"{lost} lost", "≤ 1.3 ×, ≤ 0.33 ×", floor <= 1.3 and script <= 1 / 3 and lost == 0)


def compare_reads(figures, trial):
    show, median = partial(figures.show, trial), partial(figures.median, trial)
    times = median("read_us") / (median("bare_us") + median("health_us"))
    return (f"p50 {show('read_us', 0)} µs; bare {show('bare_us', 0)}, `/healthz` "
            f"{show('health_us', 0)}: **{times:.2f} ×**", "≤ 1.5 ×", times <= 1.5)


def judge_drain(figures, trial):
    show, median = partial(figures.show, trial), partial(figures.median, trial)
    times = median("rate") / SATURATED
    flat = median("peak_mb") - median("early_mb") < 1
    return (f"{show('rate', 0)} a second: **{times:.1f} ×** a bus; {figures.lost(trial)} lost; "
            f"{show('early_mb')} MB after a tenth, {show('peak_mb')} at the end; "
            f"the broker took {median('broker_share'):.0%} of a core",
            "≥ 3 ×, flat", times >= 3 and flat and figures.lost(trial) == 0)


def rows(figures):
    show, median, ratio, lost = figures.show, figures.median, figures.ratio, figures.lost
    yield "One saturated bus, single events, QoS 0", *compare_programs(figures, "single")
    yield "The same, 16 frames a datagram", *compare_programs(figures, "packed")
    times = ratio("latency ttgate", "latency floor", "p99_us")
    yield ("Frame to subscriber, at 60 % load",
           f"p99 {show('latency ttgate', 'p99_us', 0)} µs; floor "
           f"{show('latency floor', 'p99_us', 0)}: **{times:.2f} ×**", "≤ 1.5 ×", times <= 1.5)
    yield ("4 saturated buses, single events, QoS 0",
           f"**{lost('four')} lost** in 30 s; {show('four', 'cpu_us')} µs a frame; "
           f"p99 {show('four', 'p99_us', 0)} µs", "0", lost("four") == 0)
    times = ratio("sixteen", "single floor", "cpu_us")
    yield ("16 saturated buses, batches, QoS 1",
           f"**{lost('sixteen')} lost**; {show('sixteen', 'cpu_us', 2)} µs a frame: "
           f"**{times:.3f} ×** the first floor", "0, ≤ 0.1 ×",
           lost("sixteen") == 0 and times <= 0.1)
    yield ("Peak memory, one bus", f"**{show('single ttgate', 'peak_mb')} MB**", "≤ 11",
           median("single ttgate", "peak_mb") <= 11)
    yield ("Peak memory, 16 buses and 10,000 tags",
           f"**{show('sixteen tagged', 'peak_mb')} MB**; {lost('sixteen tagged')} lost; "
           f"{show('sixteen tagged', 'cpu_us')} µs a frame", "≤ 24",
           median("sixteen tagged", "peak_mb") <= 24)
    times = ratio("tags 100000", "tags 10000", "cpu_us")
    yield ("100,000 tags instead of 10,000",
           f"{show('tags 100000', 'cpu_us')} against {show('tags 10000', 'cpu_us')} µs a frame: "
           f"**{times:.2f} ×**; {show('tags 100000', 'peak_mb', 0)} MB", "≤ 1.2 ×", times <= 1.2)
    yield "A REST read of a device, no MQTT", *compare_reads(figures, "read alone")
    yield "The same, its reply published too", *compare_reads(figures, "read published")
    times = ratio("clients", "single ttgate", "p99_us")
    yield ("64 REST clients and a stalled stream",
           f"**{lost('clients')} lost**; p99 {show('clients', 'p99_us', 0)} µs, alone "
           f"{show('single ttgate', 'p99_us', 0)}: **{times:.2f} ×**", "0, ≤ 2 ×",
           lost("clients") == 0 and times <= 2)
    yield "Draining 1,000,000 spooled events, QoS 1", *judge_drain(figures, "drain single")
    yield "The same, in batches", *judge_drain(figures, "drain batched")
    yield ("Idle", f"**{show('idle', 'wakeups')}** wake-ups a second", "< 10",
           median("idle", "wakeups") < 10)


def print_row(work, measured, target, met):
    print(f"| {work} | {measured} | {target} | {'met' if met else '**missed**'} |", flush=True)


def main():
    parser = argparse.ArgumentParser(prog="scripts/bench", description=__doc__)
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--seconds", type=float, default=3, help="of each trial")
    parser.add_argument("--interface", help="only compare the three programs, on this vcan")
    parser.add_argument("--rate", type=int, default=SATURATED, help="frames a second, on the vcan")
    parser.add_argument("trials", nargs="*", help="only those whose names start so; no table")
    options = parser.parse_args()
    trials, once = TRIALS, LONG_TRIALS
    if options.interface:
        once = {}
        trials = {f"vcan {name}": partial(carry, name, interface=options.interface,
                                          rate=options.rate) for name in PROGRAMS}

    figures = Figures()
    wanted = tuple(options.trials) or ""
    for name in options.rounds * [name for name in trials if name.startswith(wanted)]:
        figures.add(name, trials[name](options.seconds))
    for name in [name for name in once if name.startswith(wanted)]:
        figures.add(name, once[name]())
    if options.interface:
        print_row(f"vcan, {options.rate:,} frames a second", *compare_programs(figures, "vcan"))
    elif not options.trials:
        print("| Work | Measured: median (least–most) | Target | |\n|---|---|---|---|")
        for row in rows(figures):
            print_row(*row)


main()
