"""Rounds of mixed load. After each the gateway comes to rest, and is measured."""
import argparse
import contextlib
import itertools
import os
import re
import shutil
import sys
import tempfile
import threading
import time
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from dataclasses import dataclass
from pathlib import Path

from load import Load

ROUND_SECONDS = 60
# The gateway remembers MQTT commands for a minute, and its heap takes its shape meanwhile.
WARM_UP_ROUNDS = 3
MAX_GROWTH_KB = 256
KINDS_OF_WORK = {"events", "REST requests", "REST writes", "abandoned requests", "streams",
                 "MQTT commands", "Sparkplug writes", "reloads", "broker restarts"}


@dataclass
class Usage:
    memory_kb: int  # its own: without the pages of its program and libraries
    resident_kb: int
    descriptors: int
    threads: int


def measure(pid):
    status = dict(re.findall(r"^(\w+):\s+(\d+)", Path(f"/proc/{pid}/status").read_text(), re.M))
    return Usage(int(status["RssAnon"]) + int(status["VmSwap"]), int(status["VmRSS"]),
                 len(os.listdir(f"/proc/{pid}/fd")), int(status["Threads"]))


def measure_at_rest(load):
    """The least of three seconds, in which the last clients' sockets close."""
    load.come_to_rest()
    samples = []
    for _ in range(15):
        time.sleep(0.2)
        samples.append(measure(load.gateway.process.pid))
    return min(samples, key=lambda usage: (usage.descriptors, usage.threads, usage.memory_kb))


def repeat(action, interval, ended):
    due = time.monotonic()
    for turn in itertools.count():
        due = max(due + interval, time.monotonic())
        if ended.wait(due - time.monotonic()):
            return
        action(turn)


def run_round(work):
    ended = threading.Event()
    with ThreadPoolExecutor(len(work)) as pool:
        threads = [pool.submit(repeat, *item, ended) for item in work.items()]
        try:
            wait(threads, ROUND_SECONDS, FIRST_EXCEPTION)
        finally:
            ended.set()
    for thread in threads:
        thread.result()


def find_growth(first, last):
    if last.memory_kb - first.memory_kb > MAX_GROWTH_KB:
        yield (f"memory grew from {first.memory_kb} to {last.memory_kb} kB, by more than "
               f"{MAX_GROWTH_KB}")
    if last.descriptors > first.descriptors:
        yield f"descriptors grew from {first.descriptors} to {last.descriptors}"
    if last.threads > first.threads:
        yield f"threads grew from {first.threads} to {last.threads}"


def soak(folder, rounds, rate):
    """Returns what is wrong."""
    usages = []
    with contextlib.ExitStack() as cleanup:
        load = Load(folder, cleanup)
        print("round  memory kB  resident kB  descriptors  threads")
        for number in range(1, rounds + 1):
            before = load.done.copy()
            run_round(load.work(rate))
            usages.append(usage := measure_at_rest(load))
            print(f"{number:5}  {usage.memory_kb:9}  {usage.resident_kb:11}  "
                  f"{usage.descriptors:11}  {usage.threads:7}"
                  f"{'  warm-up' if number < WARM_UP_ROUNDS else ''}", flush=True)
            if undone := KINDS_OF_WORK - set(load.done - before):
                return [f"round {number} had no {', no '.join(sorted(undone))}"]
    print(", ".join(f"{count} {kind}" for kind, count in load.done.most_common()))
    # The heap may swell for one round. A leak shows in both of the last two.
    last = min(usages[WARM_UP_ROUNDS:][-2:], key=lambda usage: usage.memory_kb)
    return list(find_growth(usages[WARM_UP_ROUNDS - 1], last))


def main():
    parser = argparse.ArgumentParser(prog="scripts/soak", description=__doc__)
    parser.add_argument("--minutes", type=int, default=12, help="of load (default 12)")
    parser.add_argument("--rate", type=float, default=1,
                        help="times 200 events, 20 requests and 15 commands a second (default 1)")
    arguments = parser.parse_args()
    if arguments.minutes <= WARM_UP_ROUNDS or not 0.1 <= arguments.rate <= 100:
        parser.error(f"--minutes must be over {WARM_UP_ROUNDS}, which are for warming up, and "
                     "--rate from 0.1 to 100")
    folder = Path(tempfile.mkdtemp(prefix="ttgate-soak-"))
    print(f"The logs are in {folder}, and stay there if it fails.")
    if faults := soak(folder, arguments.minutes, arguments.rate):
        sys.exit("FAILED: " + "; ".join(faults))
    shutil.rmtree(folder)
    print("Flat.")


if __name__ == "__main__":
    main()
