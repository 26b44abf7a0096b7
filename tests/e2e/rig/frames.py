"""TTCANopen frames, written from the book's bit tables (§18.2.1)."""
from dataclasses import dataclass

# For each field, the identifier bit of each of its bits, the most significant first.
_PROCESS = {
    "address": [27, *range(6, -1, -1), *range(26, 18, -1)],
    "device": range(18, 11, -1),
    "function": range(11, 6, -1),
}
_CONFIGURATION = {
    "address": range(27, 11, -1),
    "device": range(11, 4, -1),
    "function": range(4, -1, -1),
}


@dataclass(frozen=True, repr=False)
class Frame:
    id: int
    data: bytes = b""
    extended: bool = True
    remote: bool = False
    fd: bool = False

    def field(self, name, old_root=False):
        layout = _CONFIGURATION if old_root or self.id >> 27 & 1 else _PROCESS
        return int("".join(str(self.id >> bit & 1) for bit in layout[name]), 2)

    address = property(lambda self: self.field("address"))
    device = property(lambda self: self.field("device"))
    function = property(lambda self: self.field("function"))
    urgent = property(lambda self: not self.id >> 28)

    def __repr__(self):
        return f"{self.id:08X}{'##0' if self.fd else '#'}{self.data.hex().upper()}"


def message(address, device, function, data=b"", urgent=False, old_root=False):
    """The book's notation as a frame. Data is bytes or hex; more than 8 bytes make it FD."""
    data = bytes.fromhex(data) if isinstance(data, str) else bytes(data)
    layout = _CONFIGURATION if old_root or address >= 0x8000 else _PROCESS
    identifier = 0 if urgent else 1 << 28
    for name, value in (("address", address), ("device", device), ("function", function)):
        for significance, bit in enumerate(reversed(layout[name])):
            identifier |= (value >> significance & 1) << bit
    return Frame(identifier, data, fd=len(data) > 8)
