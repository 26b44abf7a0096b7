"""A TCP proxy before a broker, which cuts and stalls on request and reads the MQTT that passes."""
import contextlib
import json
import select
import socket
import threading

from rig.ports import free_port

_CONNECT, _PUBLISH, _PUBACK = 1, 3, 4


def _varint(data, at):
    """The number and where it ends, or None if it is cut short."""
    value = 0
    for index, byte in enumerate(data[at:at + 4]):
        value |= (byte & 127) << 7 * index
        if byte < 128:
            return value, at + index + 1
    return None


def _take_packets(buffer):
    while (length := _varint(buffer, 1)) and len(buffer) >= sum(length):
        yield buffer[0], bytes(buffer[length[1]:sum(length)])
        del buffer[:sum(length)]


class _Link:
    def __init__(self, client, server, proxy):
        self.client, self.server, self.proxy = client, server, proxy
        self.buffers = {client: bytearray(), server: bytearray()}
        self.version = None
        self.unanswered = {}

    def relay(self, source):
        data = source.recv(65536)
        if not data:
            raise ConnectionError
        self.buffers[source] += data
        for first, body in _take_packets(self.buffers[source]):
            (self._from_client if source is self.client else self._from_server)(first, body)
        (self.server if source is self.client else self.client).sendall(data)

    def _from_client(self, first, body):
        if first >> 4 == _CONNECT:
            self.version = body[6]
            if self.version in self.proxy.refused_versions:
                self.client.sendall(bytes([0x20, 2, 0, 1]))
                raise ConnectionError
        elif first >> 4 == _PUBLISH and first & 6:
            end = 2 + int.from_bytes(body[:2], "big")
            start = sum(_varint(body, end + 2)) if self.version == 5 else end + 2
            self.unanswered[body[end:end + 2]] = body[2:end].decode(), body[start:]

    def _from_server(self, first, body):
        if first >> 4 == _PUBACK and body[2:3] < b"\x80":
            topic, payload = self.unanswered.pop(body[:2])
            self.proxy.accepted.append((topic, json.loads(payload) if payload else None))

    def close(self):
        self.client.close()
        self.server.close()


class Proxy:
    """`accepted` lists (topic, payload) for what the broker acknowledged, in that order. Unlike
    a subscriber, it misses nothing when the broker is killed."""

    def __init__(self, broker_port):
        self.broker_port = broker_port
        self.port = free_port()
        self.url = f"mqtt://127.0.0.1:{self.port}"
        self.accepted = []
        self.refused_versions = set()  # answered as a 3.1.1 broker does
        self.stalled = False  # nothing passes, and nothing closes
        self.refusing = False
        self._cut = False
        self._links = []
        self._listener = socket.create_server(("127.0.0.1", self.port))
        self._running = True
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    def cut(self):
        """Closes every connection, and loses what is on its way."""
        self._cut = True

    def _accept(self):
        client = self._listener.accept()[0]
        server = socket.socket()
        if self.refusing or server.connect_ex(("127.0.0.1", self.broker_port)):
            client.close()
            server.close()
            return
        for end in client, server:
            end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._links.append(_Link(client, server, self))

    def _drop(self, links):
        for link in list(links):
            link.close()
            self._links.remove(link)

    def _run(self):
        while self._running:
            if self._cut:
                self._cut = False
                self._drop(self._links)
            ends = {end: link for link in self._links for end in link.buffers if not self.stalled}
            for end in select.select([self._listener, *ends], [], [], 0.02)[0]:
                if end is self._listener:
                    self._accept()
                elif ends[end] in self._links and not self.stalled:
                    try:
                        ends[end].relay(end)
                    except OSError:
                        self._drop([ends[end]])
        self._drop(self._links)

    def close(self):
        self._running = False
        self._thread.join()
        self._listener.close()


@contextlib.contextmanager
def proxy_before(broker):
    with contextlib.closing(Proxy(broker.port)) as proxy:
        yield proxy
