"""The program under test, as a process."""
import http.client
import json
import os
import re
import signal
import subprocess
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import yaml

from rig.openapi import check_reply
from rig.ports import free_port
from rig.waiting import PATIENCE, wait_until

ROOT = Path(__file__).resolve().parents[3]
TTGATE = os.environ.get("TTGATE", str(ROOT / "build/sanitize/ttgate"))


def ttgate(*arguments, stdin=None, env=None, cwd=None):
    """Runs a subcommand to its end."""
    result = subprocess.run([TTGATE, *map(str, arguments)], input=stdin, capture_output=True,
                            encoding="utf-8", errors="replace", cwd=cwd, timeout=4 * PATIENCE,
                            env={**os.environ, **(env or {})})
    assert not re.search("Sanitizer|runtime error", result.stderr), result.stderr
    return result


@dataclass
class Reply:
    status: int
    headers: http.client.HTTPMessage
    body: bytes

    @property
    def json(self):
        return json.loads(self.body)

    def expect(self, status, **fields):
        """Checks the status and these fields, and returns the JSON."""
        assert self.status == status, f"{self.status}: {self.body}"
        assert {key: self.json.get(key, ...) for key in fields} == fields, self.body
        return self.json


class Gateway:
    """`ttgate run` on `config`, a dict. A path without a leading slash is under /api/v1/."""

    def __init__(self, folder, config, env=None):
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.config = {"id": "test", **config,
                       "http": {"listen": f"127.0.0.1:{self.port}", **config.get("http", {})}}
        self.config_path = folder / f"ttgate-{self.port}.yaml"
        self.log_path = folder / f"ttgate-{self.port}.log"
        self.env = env or {}
        self.headers = {}
        self.process = None
        self._background = ThreadPoolExecutor(max_workers=400)

    def write_config(self):
        self.config_path.write_text(yaml.safe_dump(self.config, allow_unicode=True))

    def start(self, *arguments):
        """Returns once it serves, and its tunnels are bound. Arguments replace `run -c FILE`."""
        self.write_config()
        with open(self.log_path, "wb") as log:
            self.process = subprocess.Popen(
                [TTGATE, *map(str, arguments or ("run", "-c", self.config_path))], stderr=log,
                env={**os.environ, **self.env})
        self.wait_for_log(r"ttgate \S+ is running")
        return self

    @property
    def log(self):
        return self.log_path.read_text(errors="replace")

    def wait_for_log(self, pattern, count=1):
        def found():
            ended = self.process.poll() is not None
            enough = len(re.findall(pattern, self.log)) >= count
            assert enough or not ended, f"the gateway ended:\n{self.log}"
            return enough
        wait_until(found, f"/{pattern}/ in the log")

    def connect(self):
        return http.client.HTTPConnection("127.0.0.1", self.port, timeout=PATIENCE)

    def request(self, method, path, body=None, headers=None):
        """The reply is checked against the OpenAPI document."""
        target = path if path.startswith("/") else "/api/v1/" + path
        if body is not None and not isinstance(body, (str, bytes)):
            body = json.dumps(body)
        content_type = {} if method == "GET" else {"Content-Type": "application/json"}
        connection = self.connect()
        try:
            connection.request(method, target, body,
                               {**content_type, **self.headers, **(headers or {})})
            response = connection.getresponse()
            reply = Reply(response.status, response.headers, response.read())
        finally:
            connection.close()
        check_reply(method, target, reply)
        return reply

    def get(self, path, **options):
        return self.request("GET", path, **options)

    def put(self, path, body, **options):
        return self.request("PUT", path, body, **options)

    def post(self, path, body=None, **options):
        return self.request("POST", path, body, **options)

    def begin(self, method, path, body=None):
        """Makes the request in the background, and returns a future of its reply."""
        return self._background.submit(self.request, method, path, body)

    def wait_for(self, path, **fields):
        """Polls a route until it gives 200 with these fields, and returns its JSON."""
        def matching():
            reply = self.get(path)
            return (reply.status == 200
                    and all(reply.json.get(key, ...) == fields[key] for key in fields)
                    and reply.json)
        return wait_until(matching, f"{path} to have {fields}")

    def kill(self):
        self.process.kill()
        self.process.wait()
        self.process = None

    def stop(self):
        """SIGTERM must end it with status 0, which under the sanitizers also means no leak."""
        if not self.process:
            return
        self.process.send_signal(signal.SIGTERM)
        try:
            status = self.process.wait(PATIENCE)
        finally:
            self.kill()
        assert status == 0, f"exit status {status}:\n{self.log}"
