"""The command-line client, and a server that misbehaves in front of it."""
import http.server
import json
import os
import subprocess
import threading

from rig.gateway import TTGATE, ttgate


class Client:
    """Runs subcommands against the gateway at `url`."""

    def __init__(self, url, cwd=None, **env):
        self.env = {"TTGATE_URL": url, "TTGATE_TOKEN": "", **env}
        self.cwd = cwd

    def run(self, *arguments, status=0):
        result = ttgate(*arguments, env=self.env, cwd=self.cwd)
        assert result.returncode == status, result.stdout + result.stderr
        return result

    def rows(self, *arguments, status=0):
        """The lines of output, with single spaces."""
        return [" ".join(line.split())
                for line in self.run(*arguments, status=status).stdout.splitlines()]

    def expect(self, outcome, *arguments):
        """Checks the outcome in the JSON, in the status and on standard error."""
        succeeds = outcome in ("done", "sent")
        result = self.run(*arguments, "--json", status=0 if succeeds else 1)
        reply = json.loads(result.stdout)
        assert reply["outcome"] == outcome, result.stdout
        assert succeeds or f"ttgate {arguments[0]}: {outcome}: " in result.stderr
        return reply

    def refuse(self, *arguments):
        """Checks that this is bad usage, and returns the message."""
        result = self.run(*arguments, status=2)
        assert result.stdout == ""
        return result.stderr

    def begin(self, cleanup, *arguments):
        process = cleanup.enter_context(subprocess.Popen(
            [TTGATE, *map(str, arguments)], stdout=subprocess.PIPE, stderr=subprocess.PIPE,
            encoding="utf-8", cwd=self.cwd, env={**os.environ, **self.env}))
        cleanup.callback(process.kill)
        return process


class FakeGateway(http.server.ThreadingHTTPServer):
    """Lists the bus "line1", and keeps connections open. `answer(handler)` takes all else."""

    def __init__(self, cleanup, answer):
        self.requests = []
        fake = self

        class Handler(http.server.BaseHTTPRequestHandler):
            protocol_version = "HTTP/1.1"

            def reply(self, status, body, content_type="application/json", **headers):
                self.send_response(status)
                for name, value in {"Content-Type": content_type, **headers}.items():
                    self.send_header(name, value)
                self.send_header("Content-Length", str(len(body)))
                self.end_headers()
                self.wfile.write(body.encode())

            def do_GET(self):
                self.rfile.read(int(self.headers.get("Content-Length", 0)))
                fake.requests.append((self.command, self.path))
                if self.path.endswith("/api/v1/buses"):
                    self.reply(200, '{"buses":[{"name":"line1"}]}')
                else:
                    self.close_connection = True
                    answer(self)

            do_PUT = do_POST = do_GET

        super().__init__(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        threading.Thread(target=self.serve_forever, args=[0.02], daemon=True).start()
        cleanup.callback(self.server_close)
        cleanup.callback(self.shutdown)
