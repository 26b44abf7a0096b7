"""A real Mosquitto on loopback, and clients of it."""
import getpass
import json
import shutil
import signal
import subprocess
import threading
from dataclasses import dataclass

import paho.mqtt.client as paho

from rig.ports import accepts_connections, free_port
from rig.waiting import PATIENCE, Inbox, wait_until

PREFIX = "ttcanopen/test/"


@dataclass
class Message:
    topic: str  # without PREFIX
    payload: bytes
    retain: bool
    qos: int
    properties: object

    @property
    def json(self):
        return json.loads(self.payload) if self.payload else None


class Subscriber:
    """An MQTT 5 client that is subscribed by the time it exists. Topics are relative to prefix."""

    def __init__(self, port, topic="#", prefix=PREFIX, prepare=None):
        self.inbox = Inbox()
        self.prefix = prefix
        subscribed = threading.Event()
        self.client = paho.Client(protocol=paho.MQTTv5)
        self.client.on_connect = lambda client, *_: client.subscribe(prefix + topic, qos=1)
        self.client.on_subscribe = lambda *_: subscribed.set()
        self.client.on_message = self._receive
        if prepare:
            prepare(self.client)
        self.client.connect("127.0.0.1", port)
        self.client.loop_start()
        assert subscribed.wait(PATIENCE), "the broker did not confirm the subscription"

    def _receive(self, _client, _data, raw):
        self.inbox.put(Message(raw.topic.removeprefix(self.prefix), raw.payload, bool(raw.retain),
                               raw.qos, raw.properties))

    def take(self, topic, /, **fields):
        """The payload of the oldest untaken message under this filter that has these fields."""
        def matches(message):
            return (paho.topic_matches_sub(topic, message.topic) and message.payload
                    and all(message.json.get(key, ...) == fields[key] for key in fields))
        return self.inbox.take(matches, f"{topic} with {fields}").json

    def payloads(self, topic):
        """All so far under this filter, taken or not."""
        return [m.json for m in list(self.inbox.all) if paho.topic_matches_sub(topic, m.topic)]

    def publish(self, topic, payload, **options):
        payload = payload if isinstance(payload, (str, bytes)) else json.dumps(payload)
        self.client.publish(self.prefix + topic, payload, **{"qos": 1, **options})

    def close(self):
        self.client.disconnect()
        self.client.loop_stop()


class Broker:
    """Keeps its port across restarts. `settings` are further lines of mosquitto.conf."""

    def __init__(self, folder, settings="allow_anonymous true"):
        self.folder = folder
        self.settings = settings
        self.port = free_port()
        self.url = f"mqtt://127.0.0.1:{self.port}"
        self.process = None
        self._subscribers = []

    def start(self):
        path = self.folder / f"mosquitto-{self.port}.conf"
        path.write_text(f"user {getpass.getuser()}\nmax_queued_messages 0\nset_tcp_nodelay true\n"
                        f"listener {self.port} 127.0.0.1\n{self.settings}\n")
        program = shutil.which("mosquitto") or "/usr/sbin/mosquitto"
        with open(path.with_suffix(".log"), "ab") as log:
            self.process = subprocess.Popen([program, "-c", path], stdout=log, stderr=log)
        wait_until(lambda: accepts_connections(self.port), "Mosquitto to listen")
        return self

    def subscribe(self, topic="#", **options):
        self._subscribers.append(Subscriber(self.port, topic, **options))
        return self._subscribers[-1]

    def stop(self, how=signal.SIGTERM):
        """Also closes the subscribers."""
        while self._subscribers:
            self._subscribers.pop().close()
        if self.process:
            self.process.send_signal(how)
            self.process.wait(PATIENCE)
            self.process = None
