"""A GPIO controller behind version 2 of the kernel's interface, after <linux/gpio.h>."""

import errno
import select
import struct
import threading
from typing import NamedTuple

from drivers.sim.model import Violation

LINES = 54
CHIP_INFO, LINE_INFO, GET_LINE, GET_VALUES, SET_VALUES = 0x01, 0x05, 0x07, 0x0E, 0x0F
USED, ACTIVE_LOW, INPUT, OUTPUT, EDGE_RISING, PULL_UP = 0x01, 0x02, 0x04, 0x08, 0x10, 0x100
ATTRIBUTE_FLAGS, ATTRIBUTE_OUTPUT_VALUES = 1, 2
REQUEST = struct.Struct("=64I32sQI20x")  # offsets, consumer, flags, number of attributes
ATTRIBUTE = struct.Struct("=I4xQQ")  # kind, value, mask
NUM_LINES_AT, FD_AT = 560, 588
EVENT = struct.Struct("=QIIII24x")


class Request(NamedTuple):
    link: object
    consumer: bytes
    flags: dict  # by offset, in the order of the request

    def is_open(self):
        if self.link.fileno() < 0:
            return False
        hang_up = select.poll()
        hang_up.register(self.link, select.POLLHUP)
        return not hang_up.poll(0)


class Controller:
    label = "pinctrl-bcm2711"

    def __init__(self):
        self.levels = {}  # of outputs, as a voltmeter would see them
        self.inputs = {}  # a function that gives each wired input's level
        self.outputs = {}  # a function that takes each wired output's level
        self.changes = []  # (offset, level), for lines that belong to no bus
        self._buses = []
        self._requests = [None]
        self._lock = threading.Lock()

    def attach(self, wire, clock, data, select=None, latch=None, read=None):
        self._buses.append((wire, clock, data, select, latch))
        if read is not None:
            self.inputs[read] = lambda: wire.model.sdo

    def hold(self, offset, level):
        """A contact or a sensor holds an input at a level. None leaves it to its pull resistor."""
        if level is None:
            self.inputs.pop(offset, None)
        else:
            self.inputs[offset] = lambda: level

    def is_requested(self, offset):
        return self._holder(offset) is not None

    def pulse(self, offset):
        """An input goes active and back, too briefly for its level to be seen."""
        request = self._holder(offset)
        assert request.flags[offset] & EDGE_RISING
        request.link.send(EVENT.pack(0, 1, offset, 1, 1))

    def _holder(self, offset):
        return next((r for r in self._requests[1:] if offset in r.flags and r.is_open()), None)

    def ioctl(self, link, which, number, data):
        with self._lock:
            if number & 0xFF == CHIP_INFO:
                return 0, struct.pack("=32s32sI", b"gpiochip0", self.label.encode(), LINES)
            if number & 0xFF == LINE_INFO:
                (offset,) = struct.unpack_from("=I", data, 64)
                holder = self._holder(offset)
                consumer, flags = (holder.consumer, USED) if holder else (b"", 0)
                return 0, struct.pack("=32x32sI4xQ176x", consumer, offset, flags | INPUT)
            if number & 0xFF == GET_LINE:
                return self._grant(link, data)
            bits, mask = struct.unpack("=QQ", data)
            lines = [(at, *line) for at, line in enumerate(self._requests[which].flags.items())]
            chosen = [line for line in lines if mask >> line[0] & 1]
            if number & 0xFF == GET_VALUES:
                return 0, struct.pack(
                    "=QQ", sum(self._read(o, f) << at for at, o, f in chosen), mask
                )
            if number & 0xFF != SET_VALUES or not all(flags & OUTPUT for *_, flags in chosen):
                return errno.EPERM, b""
            self.drive({o: bits >> at & 1 != bool(f & ACTIVE_LOW) for at, o, f in chosen})
            return 0, data

    def _read(self, offset, flags):
        level = self.inputs.get(offset, lambda: bool(flags & PULL_UP))()
        return level != bool(flags & ACTIVE_LOW)

    def _grant(self, link, data):
        *offsets, consumer, common, attributes = REQUEST.unpack_from(data)
        offsets = offsets[: struct.unpack_from("=I", data, NUM_LINES_AT)[0]]
        if any(map(self._holder, offsets)):
            return errno.EBUSY, b""
        flags, values = dict.fromkeys(offsets, common), 0
        for at in range(attributes):
            kind, value, mask = ATTRIBUTE.unpack_from(data, REQUEST.size + at * ATTRIBUTE.size)
            if kind == ATTRIBUTE_OUTPUT_VALUES:
                values = value & mask
            elif kind == ATTRIBUTE_FLAGS:
                flags |= {offset: value for bit, offset in enumerate(offsets) if mask >> bit & 1}
        self._requests.append(Request(link, consumer, flags))
        outputs = [(at, o) for at, o in enumerate(offsets) if flags[o] & OUTPUT]
        self.drive({o: values >> at & 1 != bool(flags[o] & ACTIVE_LOW) for at, o in outputs})
        return 0, data[:FD_AT] + struct.pack("=i", len(self._requests) - 1)

    def drive(self, levels):
        moved = {offset for offset, level in levels.items() if self.levels.get(offset) != level}
        self.levels |= levels
        for wire, clock, data, chip_select, latch in self._buses:
            with wire.lock:
                if chip_select in moved:
                    wire.model.select(self.levels[chip_select])
                if latch in moved:
                    wire.model.latch_enable(self.levels[latch])
                if clock in moved and self.levels[clock]:
                    if moved & {data, chip_select, latch}:
                        raise Violation("the clock rose in the call that moved another line")
                    shift = wire.model.shift if latch is None else wire.model.clock
                    shift("01"[self.levels[data]])
            moved -= {clock, data, chip_select, latch}
        for offset in moved & self.outputs.keys():
            self.outputs[offset](self.levels[offset])
        self.changes += [(offset, self.levels[offset]) for offset in sorted(moved)]
