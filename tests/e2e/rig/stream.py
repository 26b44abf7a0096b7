"""A client of the gateway's streams. It reads only when asked, so it can play a slow one."""
import json
import socket
import time
from dataclasses import dataclass

from rig.openapi import event_checker
from rig.waiting import PATIENCE


@dataclass
class Event:
    name: str  # "message", "lost", or "comment"
    data: object


class Stream:
    """Listening by the time it exists. `path` is under /api/v1/. Use it in a `with`."""

    def __init__(self, gateway, path, headers=None, receive_buffer=None):
        self.connection = gateway.connect()
        if receive_buffer:
            self.connection.sock = socket.socket()
            self.connection.sock.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, receive_buffer)
            self.connection.sock.settimeout(PATIENCE)
            self.connection.sock.connect(("127.0.0.1", gateway.port))
        self.connection.request("GET", "/api/v1/" + path,
                                headers={**gateway.headers, **(headers or {})})
        self.response = self.connection.getresponse()
        assert self.response.status == 200, self.response.read()
        self._check = event_checker("/api/v1/" + path)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()

    def line(self):
        """The next line without its end, or None at the end of the stream."""
        line = self.response.readline().decode()
        return line.removesuffix("\n") if line else None

    def events(self):
        """Goes on from the last one read, to the end of the stream."""
        deadline = time.monotonic() + PATIENCE
        name = "message"
        while (line := self.line()) is not None:
            assert time.monotonic() < deadline, f"gave up reading the stream at {line!r}"
            field, _, value = line.partition(": ")
            if field == "event":
                name = value
            elif field == "data":
                assert self.line() == ""
                data = json.loads(value)
                self._check(data)
                yield Event(name, data)
                name = "message"
            elif line:
                assert field == "", line
                yield Event("comment", value)

    def until(self, matches):
        """The events up to and with the first that matches."""
        passed = []
        for event in self.events():
            passed.append(event)
            if matches(event):
                return passed
        raise AssertionError(f"the stream ended after {passed[-8:]}")

    def current(self):
        """The state that a new /stream starts with: topic -> payload."""
        events = self.until(lambda event: event == Event("comment", "live"))
        return {event.data["topic"]: event.data["payload"] for event in events[:-1]}

    def next(self):
        """The data of the next message."""
        return self.until(lambda event: event.name == "message")[-1].data

    def take(self, topic, **fields):
        """Skips to the next payload of this topic that has these fields."""
        def matches(event):
            return (event.name == "message" and event.data["topic"] == topic
                    and all((event.data["payload"] or {}).get(key, ...) == fields[key]
                            for key in fields))
        return self.until(matches)[-1].data["payload"]

    def close(self):
        self.response.close()
        self.connection.close()
