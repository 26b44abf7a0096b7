"""CAN interfaces, and what stands on their other side: python-can and can-utils."""
import json
import re
import select
import socket
import struct
import subprocess
import threading

import can

from rig.frames import Frame, message
from rig.plant import BUS
from rig.waiting import PATIENCE, Inbox, wait_until
from rig.wire import Wire


def run(*command, check=True, stdin=None):
    result = subprocess.run([*map(str, command)], capture_output=True, text=True, input=stdin,
                            timeout=PATIENCE)
    assert result.returncode == 0 or not check, f"{command}: {result.stderr}"
    return result.stdout


def ip(*words, **options):
    return run("ip", *words, **options)


def add_link(name, *options, peer=None, up=True):
    kind = ("vxcan", "peer", "name", peer) if peer else ("vcan",)
    ip("link", "add", name, *options, "type", *kind)
    for each in filter(None, (peer, up and name)):
        ip("link", "set", each, "up")


def describe(name):
    return json.loads(ip("-j", "-d", "-s", "link", "show", name))[0]


def frames_sent_on(name):
    return describe(name)["stats64"]["tx"]["packets"]


def hold_queue(name, frames=100):
    """Frames wait in the kernel's queue, as they do while nobody acknowledges them."""
    run("tc", "qdisc", "replace", "dev", name, "root", "plug", "limit", 16 * frames)


def frames_queued_on(name):
    return int(re.search(r"backlog \S+ (\d+)p", run("tc", "-s", "qdisc", "show", "dev", name))[1])


def release_queue(name):
    run("tc", "qdisc", "change", "dev", name, "root", "plug", "release_indefinite")


def send_error(name, classes, data="0000000000000000"):
    """vcan passes on what a controller would report."""
    with socket.socket(socket.AF_CAN, socket.SOCK_RAW, socket.CAN_RAW) as sender:
        sender.bind((name,))
        sender.send(struct.pack("=IB3x8s", 0x20000000 | classes, 8, bytes.fromhex(data)))


def counters(gateway, bus=BUS):
    return gateway.get(bus).expect(200)["counters"]


def wait_for_count(gateway, name, least):
    wait_until(lambda: counters(gateway)[name] >= least, f"{name} to reach {least}")


class Node(Wire):
    """The devices' end of a bus, as python-can on an interface."""

    def __init__(self, name):
        self.inbox = Inbox()
        self.players = []
        self.switched = []  # the frames that had the bit rate switch
        self.bus = can.Bus(interface="socketcan", channel=name, fd=True)
        self._stop, self._stopper = socket.socketpair()
        self._thread = threading.Thread(target=self._receive, daemon=True)
        self._thread.start()

    def _receive(self):
        while self._stop not in select.select([self.bus, self._stop], [], [])[0]:
            try:
                got = self.bus.recv(0)
            except can.CanError:  # the link went down
                continue
            if got and not got.is_error_frame:
                frame = Frame(got.arbitration_id, bytes(got.data), got.is_extended_id, fd=got.is_fd)
                self.switched += [frame] * got.bitrate_switch
                self.inbox.put(frame)
                for player in list(self.players):
                    player(frame)

    def send_frames(self, *frames):
        for frame in frames:
            self.bus.send(can.Message(arbitration_id=frame.id, is_extended_id=frame.extended,
                                      is_remote_frame=frame.remote, is_fd=frame.fd,
                                      data=frame.data), timeout=PATIENCE)

    def close(self):
        self._stopper.close()
        self._thread.join()
        self._stop.close()
        self.bus.shutdown()


class Bystander:
    """A second bus, on which cangen uploads all the time."""

    def __init__(self, name):
        self.name = name
        self.settings = {"name": "line2", "port": name, "access": "listen"}
        self.process = None

    def start(self):
        self.process = subprocess.Popen(
            ["cangen", self.name, "-e", "-I", f"{message(0x7100, 0x36, 0x19).id:X}", "-L", "4",
             "-D", "i", "-g", "20"])
        wait_until(lambda: frames_sent_on(self.name), "cangen to start")

    def check(self, gateway):
        """Each frame that the kernel carried has become an event."""
        assert self.process.poll() is None
        self.close()
        sent = frames_sent_on(self.name)
        wait_until(lambda: counters(gateway, "buses/line2")["events"] == sent, f"{sent} events")
        assert "line2: calm0 is down" not in gateway.log

    def close(self):
        if self.process:
            self.process.terminate()
            self.process.wait()
