"""A device played from the book's chapters 4 and 11."""

CONFIGURATION, RUNNING, STOPPED, SILENT = 0x22, 0x33, 0x44, 0x55
_READS, _CONFIRMED, _UNCONFIRMED = (0x09, 0x0E), (0x08, 0x0D), (0x17, 0x1C)


class Device:
    """Answers on a wire. Tests may change any attribute while it runs.

    registers: address -> byte; others get error 0x06.
    limits: address -> (low, high), for one byte.
    protected: addresses that the safe state guards.
    live: configuration addresses that may be written while running.
    """

    def __init__(self, wire, address, registers=None, state=RUNNING, groups=(), product=None):
        self.wire = wire
        self.address = address
        self.registers = {}
        self.limits = {}
        self.protected = set()
        self.live = set()
        self.mute = False
        self.store(0xF008, [state, CONFIGURATION])
        self.store(0xF020, bytes(groups).ljust(16, b"\0"))
        self.store(0xFBF0, product or bytes([0xA0, 1, 2, 3, 4, 5, 6, address]))
        for base, data in (registers or {}).items():
            self.store(base, data)
        wire.players.append(self._hear)

    def store(self, base, data):
        data = bytes.fromhex(data) if isinstance(data, str) else data
        self.registers.update(enumerate(data, base))

    def load(self, base, length):
        return bytes(self.registers[base + i] for i in range(length))

    def upload(self, base, data):
        data = bytes.fromhex(data) if isinstance(data, str) else bytes(data)
        self.store(base, data)
        self.wire.send(base, self.address, 0x1E if base >= 0x8000 else 0x19, data)

    def _is_in(self, *states):
        return self.registers[0xF008] >> 4 in [state >> 4 for state in states]

    def _refusal(self, frame, span):
        writing = frame.function not in _READS
        if any(address not in self.registers for address in span):
            return 0x06
        if frame.address < 0x8000:
            if not self._is_in(RUNNING):
                return 0x07
            if writing and self.registers[0xF008] & 0xF == 0xE and self.protected & set(span):
                return 0x0A
        elif writing and frame.address != 0xF008 and not self._is_in(CONFIGURATION):
            return None if self._is_in(RUNNING) and self.live >= set(span) else 0x07
        return None

    def _answer(self, frame, function, data):
        if not self._is_in(SILENT):
            self.wire.send(frame.address, self.address, function, data, urgent=frame.urgent)

    def _hear(self, frame):
        addressed = frame.device in (0, self.address, *self.load(0xF020, 16))
        if self.mute or not addressed or frame.function not in _READS + _CONFIRMED + _UNCONFIRMED:
            return
        reading = frame.function in _READS
        span = range(frame.address, frame.address + (frame.data[0] if reading else len(frame.data)))
        if error := self._refusal(frame, span):
            if frame.address >= 0x7000:
                self._answer(frame, 0x1F if frame.address >= 0x8000 else 0x1A,
                             [frame.function, error])
            return
        if not reading:
            for address, byte in zip(span, frame.data):
                low, high = self.limits.get(address, (0, 255))
                self.registers[address] = min(max(byte, low), high)
        stored = self.load(frame.address, len(span))
        if frame.function not in _UNCONFIRMED:
            self._answer(frame, frame.function | 0x10, stored)
        elif stored != frame.data:
            self._answer(frame, frame.function + 2, stored)
