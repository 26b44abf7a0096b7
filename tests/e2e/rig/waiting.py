"""Waiting on conditions. The limit only ends a test that has failed already."""
import os
import threading
import time

PATIENCE = float(os.environ.get("TTGATE_TEST_PATIENCE", 30))


def wait_until(condition, what="a condition", patience=None):
    """Polls until the condition gives something true, and returns that."""
    deadline = time.monotonic() + (patience or PATIENCE)
    while True:
        result = condition()
        if result:
            return result
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.01)


class Inbox:
    """What another thread has received. `take` consumes; `all` keeps everything."""

    def __init__(self):
        self.all = []
        self._untaken = []
        self._changed = threading.Condition()

    def put(self, item):
        with self._changed:
            self.all.append(item)
            self._untaken.append(item)
            self._changed.notify_all()

    def take(self, matches=lambda item: True, what="an item"):
        """Waits for the oldest untaken item that matches."""
        deadline = time.monotonic() + PATIENCE
        index = 0
        with self._changed:
            while True:
                while index < len(self._untaken):
                    if matches(self._untaken[index]):
                        return self._untaken.pop(index)
                    index += 1
                left = deadline - time.monotonic()
                assert left > 0, f"gave up waiting for {what}; the last were {self.all[-8:]}"
                self._changed.wait(left)
