"""One measurement each. Every trial has a broker of its own, and leaves nothing running."""
import contextlib
import json
import re
import socket
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from rig.broker import Broker
from rig.gateway import ROOT, Gateway
from rig.ports import free_port, release_ports
from rig.waiting import wait_until

SATURATED = 7634  # extended 8-byte frames a second at 1 Mbit/s
READ = "/api/v1/buses/devices/devices/0x35/registers/0x7100?length=2"


def cpu_seconds(process):
    return time.clock_gettime(~process.pid << 3 | 2)  # the clock of clock_getcpuclockid


def status_figure(pid, name):
    return sum(map(int, re.findall(name + r":\s*(\d+)", Path(f"/proc/{pid}/status").read_text())))


def peak_megabytes(process):
    return status_figure(process.pid, "VmHWM") * 1024 / 1e6


class Trial(contextlib.ExitStack):
    def __init__(self):
        super().__init__()
        self.callback(release_ports)
        self.folder = Path(self.enter_context(tempfile.TemporaryDirectory()))
        self.broker = Broker(self.folder)
        self.callback(self.broker.stop)

    def begin(self, program, *arguments, says_ready=False):
        command = ([sys.executable, ROOT / "tests/bench/script.py"] if program == "script"
                   else [ROOT / f"build/tests/bench/bench_{program}"])
        process = self.enter_context(
            subprocess.Popen([*command, *map(str, arguments)], stdout=subprocess.PIPE, text=True))
        self.callback(process.kill)
        assert not says_ready or process.stdout.readline() == "ready\n", f"{program} did not start"
        return process

    @staticmethod
    def result(process):
        output = process.stdout.read()
        assert process.wait() == 0, f"{process.args} failed"
        return json.loads(output)

    def write_tags(self, count):
        """The load touches the first 512, two with each frame. The rest belong to devices."""
        rows = [f"live{i},,0x{0x1400 + 4 * i:04X},u32,0.1" for i in range(512)]
        rows += [f"idle{i},0x{0x10 + i // 2000:02X},0x{0x8000 + i % 2000 * 2:04X},u16,0.1"
                 for i in range(count - 512)]
        (self.folder / "tags.csv").write_text("name,device,address,type,scale\n" + "\n".join(rows))
        return {"tags": "tags.csv"}

    def start_gateway(self, buses, mqtt=None, tags=0, extra_buses=(), **config):
        """The load's devices answer nothing, so its buses only listen."""
        settings = {"access": "listen", "bitrate": 1000000,
                    **(self.write_tags(tags) if tags else {})}
        ports = [bus if isinstance(bus, str)
                 else f"cannelloni://127.0.0.1:{free_port()}?listen=127.0.0.1:{bus}"
                 for bus in buses]
        gateway = Gateway(self.folder, {
            "buses": [{"name": f"bus{i}", "port": port, **settings}
                      for i, port in enumerate(ports)] + list(extra_buses),
            "mqtt": {"url": self.broker.url, **(mqtt or {})}, **config})
        self.callback(gateway.stop)
        gateway.start()
        return gateway

    def start_device(self):
        """Returns its port, and a bus that reaches it."""
        port = free_port()
        self.begin("device", port, says_ready=True)
        return port, {"name": "devices", "bitrate": 1000000,
                      "port": f"cannelloni://127.0.0.1:{port}?listen=127.0.0.1:{free_port()}"}

    def run_load(self, subject, buses, seconds, rate=SATURATED, packed=1):
        frames = int(rate * seconds) // packed * packed
        total = frames * len(buses)
        counter = self.begin("count", self.broker.port, total, says_ready=True)
        before = cpu_seconds(subject)
        sent = self.result(self.begin("load", rate, packed, frames, *buses))
        seen = self.result(counter)
        assert sent["seconds"] < 1.05 * seconds + 0.1, "the load fell behind; is the machine busy?"
        return {"cpu_us": (cpu_seconds(subject) - before) / total * 1e6, "p99_us": seen["p99_us"],
                "lost": total - seen["events"], "peak_mb": peak_megabytes(subject)}


def wait_until_quiet(gateway, broker):
    """Returns once it has connected and published all of its state, and the broker rests."""
    last = None

    def quiet():
        nonlocal last
        spent = cpu_seconds(broker.process)
        time.sleep(0.1)
        before, last = last, gateway.get("status").json["mqtt"]["messages_published"]
        return before and before == last and cpu_seconds(broker.process) - spent < 0.005
    wait_until(quiet, "the first round of state")


def carry(program, seconds, bus_count=1, interface=None, gateway=None, **load):
    """Frames through ttgate, the floor or the script."""
    with Trial() as trial:
        trial.broker.start()
        buses = [interface or free_port() for _ in range(bus_count)]
        if program == "ttgate":
            running = trial.start_gateway(buses, **gateway or {"mqtt": {"qos": 0}})
            wait_until_quiet(running, trial.broker)
            subject = running.process
        else:
            subject = trial.begin(program, trial.broker.port, buses[0], says_ready=True)
        return trial.run_load(subject, buses, seconds, **load)


def carry_beside_clients(seconds):
    """Each of 64 clients asks ten times a second: a layer, a bus's status, a device in turn."""
    with Trial() as trial:
        trial.broker.start()
        bus = free_port()
        gateway = trial.start_gateway([bus], {"qos": 0}, extra_buses=[trial.start_device()[1]])
        wait_until_quiet(gateway, trial.broker)
        stalled = trial.enter_context(socket.create_connection(("127.0.0.1", gateway.port)))
        stalled.sendall(b"GET /api/v1/stream?topic=%23 HTTP/1.1\r\nHost: 127.0.0.1\r\n\r\n")
        clients = trial.begin("ask", gateway.port, 64, 10, int(10 * seconds),
                              "/api/v1/buses/bus0/system", "/api/v1/buses/bus0", READ)
        figures = trial.run_load(gateway.process, [bus], seconds)
        trial.result(clients)
        return figures


def read_device(seconds, with_mqtt):
    """With MQTT, each reply is published as an event too."""
    with Trial() as trial:
        device, bus = trial.start_device()
        if with_mqtt:
            trial.broker.start()
            gateway = trial.start_gateway([], {"qos": 0}, extra_buses=[bus])
            wait_until_quiet(gateway, trial.broker)
        else:
            gateway = Gateway(trial.folder, {"buses": [bus]}).start()
            trial.callback(gateway.stop)

        def median(port, *path):
            return trial.result(trial.begin("ask", port, 1, 500, int(seconds * 500 / 3), *path))[
                "p50_us"]
        return {"bare_us": median(device), "health_us": median(gateway.port, "/healthz"),
                "read_us": median(gateway.port, READ)}


def drain(events, batch_ms):
    """Fills the spool with the broker away, restarts the gateway, and empties it at QoS 1."""
    with Trial() as trial:
        bus = free_port()
        gateway = trial.start_gateway([bus], {"event_batch_ms": batch_ms}, state_dir="state",
                                      spool_mb=1024)
        trial.result(trial.begin("load", 16 * SATURATED, 16, events, bus))
        wait_until(lambda: gateway.get("status").json["mqtt"]["events_received"] == events)
        filling_mb = peak_megabytes(gateway.process)
        gateway.stop()
        counter = trial.begin("count", trial.broker.start().port, events, says_ready=True)
        gateway.start()
        wait_until(lambda: gateway.get("status").json["mqtt"]["events_published"] > events / 10)
        early_mb = peak_megabytes(gateway.process)
        seen = trial.result(counter)
        return {"rate": seen["events"] / seen["seconds"], "lost": events - seen["events"],
                "broker_share": cpu_seconds(trial.broker.process) / seen["seconds"],
                "filling_mb": filling_mb, "early_mb": early_mb,
                "peak_mb": peak_megabytes(gateway.process)}


def idle(seconds):
    """Context switches a second, of all threads, with a broker, a spool and a quiet bus."""
    with Trial() as trial:
        trial.broker.start()
        gateway = trial.start_gateway([free_port()], state_dir="state")
        wait_until_quiet(gateway, trial.broker)

        def switches():
            return sum(status_figure(task.name, "ctxt_switches")
                       for task in Path(f"/proc/{gateway.process.pid}/task").iterdir())
        before = switches()
        time.sleep(seconds)
        return {"wakeups": (switches() - before) / seconds}
