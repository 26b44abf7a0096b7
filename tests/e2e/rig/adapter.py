"""A serial CAN adapter, played on a pseudo-terminal."""
import os
import select
import threading
import tty

from rig.waiting import PATIENCE, Inbox


class Adapter:
    """The far end of a serial line. `answer` gives the reply to a line; `lines` has them all."""

    def __init__(self, path, answer=lambda line: b"\r", stale=b""):
        self.path = path
        self.answer = answer
        self.lines = Inbox()
        self.master, self.slave = os.openpty()
        tty.setraw(self.slave)
        self.write(stale)
        if stale:
            select.select([self.slave], [], [], PATIENCE)
        self._stop, self._stopper = os.pipe()
        self._thread = threading.Thread(target=self._listen, daemon=True)
        self._thread.start()
        path.symlink_to(os.ttyname(self.slave))

    def _listen(self):
        rest = b""
        while self._stop not in select.select([self.master, self._stop], [], [])[0]:
            *lines, rest = (rest + os.read(self.master, 4096)).split(b"\r")
            for line in lines:
                self.write(self.answer(line.decode()))
                self.lines.put(line.decode())

    def write(self, data):
        os.write(self.master, data)

    def expect(self, *lines):
        assert [self.lines.take() for _ in lines] == list(lines)

    def close(self):
        if self._thread.is_alive():
            self.path.unlink()
            os.close(self._stopper)
            self._thread.join()
            for descriptor in (self.master, self.slave, self._stop):
                os.close(descriptor)
