"""The devices' end of a bus: a cannelloni peer on loopback."""
import socket
import struct
import threading

from rig.frames import Frame, message
from rig.ports import free_port
from rig.waiting import Inbox

_EXTENDED, _REMOTE, _FD = 0x80000000, 0x40000000, 0x80


def pack(frames, sequence):
    datagram = struct.pack(">BBBH", 2, 0, sequence % 256, len(frames))
    for frame in frames:
        flags = _EXTENDED * frame.extended | _REMOTE * frame.remote
        datagram += struct.pack(">IB", frame.id | flags, len(frame.data) | _FD * frame.fd)
        datagram += b"\0" * frame.fd + (b"" if frame.remote else frame.data)
    return datagram


def unpack(datagram):
    version, opcode, _, count = struct.unpack_from(">BBBH", datagram)
    assert (version, opcode) == (2, 0)
    at = 5
    for _ in range(count):
        identifier, length = struct.unpack_from(">IB", datagram, at)
        fd, length = bool(length & _FD), length & ~_FD
        at += 5 + fd
        yield Frame(identifier & 0x1FFFFFFF, datagram[at:at + length],
                    extended=bool(identifier & _EXTENDED), fd=fd)
        at += length
    assert at == len(datagram)


class Wire:
    """`inbox` holds what the gateway sent. Each of `players` is called with each such frame."""

    def __init__(self):
        self.inbox = Inbox()
        self.players = []
        self.gateway_port = free_port()
        self.socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self.socket.bind(("127.0.0.1", 0))
        self.url = (f"cannelloni://127.0.0.1:{self.socket.getsockname()[1]}"
                    f"?listen=127.0.0.1:{self.gateway_port}")
        self.sequence = 0
        self._sending = threading.Lock()
        self._thread = threading.Thread(target=self._receive, daemon=True)
        self._thread.start()

    def _receive(self):
        while datagram := self.socket.recv(65536):
            for frame in unpack(datagram):
                self.inbox.put(frame)
                for player in list(self.players):
                    player(frame)

    def send_frames(self, *frames):
        """Sends the frames in one datagram."""
        with self._sending:
            self.socket.sendto(pack(frames, self.sequence), ("127.0.0.1", self.gateway_port))
            self.sequence += 1

    def send(self, address, device, function, data=b"", **options):
        self.send_frames(message(address, device, function, data, **options))

    def expect(self, address, device, function, data=b"", **options):
        """The next frame from the gateway must be exactly this one."""
        wanted = message(address, device, function, data, **options)
        frame = self.inbox.take(what=wanted)
        assert frame == wanted, f"the gateway sent {frame}, not {wanted}"

    def close(self):
        self.socket.sendto(b"", self.socket.getsockname())
        self._thread.join()
        self.socket.close()
