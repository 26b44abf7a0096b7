"""Free ports on loopback that stay free while a server restarts."""
import itertools
import os
import socket

# Below the kernel's ephemeral range, so that no client socket takes one meanwhile.
_FIRST, _COUNT = 12000, 20000
_candidates = itertools.count(os.getpid() * 97)
_claims = []


def free_port():
    """A port that is free for TCP and UDP, and that no other test process will be given."""
    for _ in range(_COUNT):
        port = _FIRST + next(_candidates) % _COUNT
        claim = socket.socket(socket.AF_UNIX)
        try:
            claim.bind(f"\0ttgate-test-port-{port}")
            for kind in (socket.SOCK_STREAM, socket.SOCK_DGRAM):
                with socket.socket(socket.AF_INET, kind) as probe:
                    probe.bind(("127.0.0.1", port))
        except OSError:
            claim.close()
            continue
        _claims.append(claim)
        return port
    raise OSError(f"no port from {_FIRST} to {_FIRST + _COUNT - 1} is free")


def release_ports():
    while _claims:
        _claims.pop().close()


def accepts_connections(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0
