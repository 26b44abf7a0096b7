#!/usr/bin/env python3
"""Sets a tag, then prints its bus's events and says when any were missed.

    examples/client.py BUS TAG VALUE

TTGATE_URL names the gateway, and TTGATE_TOKEN its token. Needs only the standard library.
"""
import json
import os
import sys
from http.client import HTTPException, HTTPResponse
from typing import Any, Iterator
from urllib.error import HTTPError
from urllib.parse import quote
from urllib.request import Request, urlopen

API = os.environ.get("TTGATE_URL", "http://127.0.0.1:8080") + "/api/v1/"
TIMEOUT_S = 60  # a quiet stream still sends a comment every 5 s


def call(method: str, path: str, body: Any = None) -> HTTPResponse:
    headers = {"Content-Type": "application/json"}
    if token := os.environ.get("TTGATE_TOKEN"):
        headers["Authorization"] = f"Bearer {token}"
    data = None if body is None else json.dumps(body).encode()
    response: HTTPResponse = urlopen(Request(API + path, data, headers, method=method),
                                     timeout=TIMEOUT_S)
    return response


def messages(stream: HTTPResponse) -> Iterator[dict[str, Any]]:
    """Each is {"topic", "payload"}, or {"lost"} where this client was too slow."""
    for line in stream:
        if line.startswith(b"data: "):
            yield json.loads(line.removeprefix(b"data: "))


def run(bus: str, tag: str, value: Any) -> None:
    # The stream is opened first, so that what the write sets off is in it.
    with call("GET", "stream?topic=" + quote(f"{bus}/event/#")) as stream:
        with call("PUT", f"buses/{bus}/tags/{quote(tag)}", {"value": value}) as reply:
            print("written:", json.load(reply), flush=True)
        for message in messages(stream):
            if "lost" in message:
                print(f"missed {message['lost']} events", flush=True)
            else:
                event = message["payload"]
                print(event["device"], event["address"], event["data"], event.get("values", ""),
                      flush=True)


def main() -> None:
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    try:
        run(sys.argv[1], sys.argv[2], json.loads(sys.argv[3]))
    except json.JSONDecodeError:
        sys.exit("VALUE must be JSON: 1200, true, '\"text\"'")
    except HTTPError as error:
        # Never repeat a write blindly: after a 504 the device may have taken the value.
        sys.exit(f"{error.code}: {json.load(error)['detail']}")
    except (KeyboardInterrupt, BrokenPipeError):
        return
    except (OSError, HTTPException) as error:
        sys.exit(f"{API}: {error}")
    sys.exit("the gateway ended the stream")


if __name__ == "__main__":
    main()
