"""Bytes on their way to a bus, in the line code of its wiring."""

from array import array
from collections.abc import Callable, Sequence
from typing import NamedTuple

from drivers.wiring import LineCode
from hotpath.runs import copy

START, START_BITS = 0b1111111110, 10  # of nine-bit words


class Pulses(NamedTuple):
    clocks: int = 0  # for each bit
    zero: int = 0
    one: int = 0
    reset_bytes: int = 0  # 300 us at the fastest clock; on both sides, as the line may idle high


PULSES = {
    LineCode.FOUR_CLOCK_PULSES: Pulses(4, 0b1000, 0b1100, 113),
    LineCode.FIVE_CLOCK_PULSES: Pulses(5, 0b10000, 0b11100, 169),
}


class Frames:
    def __init__(
        self, most_bytes: int, most_frames: int, line_code: LineCode = LineCode.PLAIN
    ) -> None:
        self.data = bytearray(most_bytes)
        self.ends = array("i", [0]) * most_frames
        self.pauses = array("d", [0]) * most_frames  # seconds, after each frame
        self._nine_bit_words = line_code is LineCode.NINE_BIT_WORDS
        pulses = PULSES.get(line_code, Pulses())
        self._pulse_clocks, self._zero_pulse, self._one_pulse, self._reset_bytes = pulses
        self.clear()

    def clear(self) -> None:
        self.size = self.count = 0
        self._bits = self._bit_count = 0

    def begin(self) -> None:
        if self._nine_bit_words:
            self._put_bits(START, START_BITS)
        self._put_reset()

    def put(self, byte: int) -> None:
        if self._nine_bit_words:
            self._put_bits(byte << 1, 9)
        elif self._pulse_clocks:
            self._put_pulses(byte)
        else:
            self._store(byte)

    def put_all(self, data: bytes | bytearray) -> None:
        self.put_run(data, 0, len(data))

    def put_run(self, data: bytes | bytearray, start: int, count: int) -> None:
        if self._nine_bit_words:
            self._put_words(data, start, count)
        elif self._pulse_clocks:
            for at in range(start, start + count):
                self._put_pulses(data[at])
        else:
            copy(self.data, self.size, data, start, count)
            self.size += count

    def _put_words(self, data: bytes | bytearray, start: int, count: int) -> None:
        """Each byte and a 0. Every word fills one byte, and every eighth word two."""
        bits, spare, size = self._bits, self._bit_count, self.size
        for at in range(start, start + count):
            bits, spare = (bits & 0xFF) << 9 | data[at] << 1, spare + 1
            self.data[size] = bits >> spare & 0xFF
            size += 1
            if spare == 8:
                self.data[size], spare = bits & 0xFF, 0
                size += 1
        self._bits, self._bit_count, self.size = bits, spare, size

    def put_with_latch(self, word: int, bits: int, latch_clocks: int) -> None:
        """Two bits for each clock: LE, which is high over the word's last ones, and then SDI."""
        pairs = _spread(word) | _spread((1 << latch_clocks) - 1) << 1
        for shift in range(2 * bits - 8, -1, -8):
            self._store(pairs >> shift & 0xFF)

    def end(self) -> None:
        """Pad with at most seven zeros: in nine-bit words, a further byte would be a write."""
        if self._bit_count:
            self._put_bits(0, 8 - self._bit_count)
        self._put_reset()
        self.ends[self.count], self.pauses[self.count] = self.size, 0
        self.count += 1

    def pause(self, seconds: float) -> None:
        """After the last frame."""
        self.pauses[self.count - 1] = seconds

    def start_of(self, frame: int) -> int:
        return self.ends[frame - 1] if frame else 0

    def _put_pulses(self, byte: int) -> None:
        for bit in range(7, -1, -1):
            pulse = self._one_pulse if byte >> bit & 1 else self._zero_pulse
            self._put_bits(pulse, self._pulse_clocks)

    def _put_reset(self) -> None:
        for _ in range(self._reset_bytes):
            self._store(0)

    def _put_bits(self, value: int, count: int) -> None:
        self._bits = (self._bits & 0xFF) << count | value
        self._bit_count += count
        while self._bit_count >= 8:
            self._bit_count -= 8
            self._store(self._bits >> self._bit_count & 0xFF)

    def _store(self, byte: int) -> None:
        self.data[self.size] = byte
        self.size += 1

    def add(self, frame: bytes) -> None:
        self.begin()
        self.put_all(frame)
        self.end()

    def as_list(self) -> list[bytes]:
        data = bytes(self.data[: self.size])
        return [data[self.start_of(at) : self.ends[at]] for at in range(self.count)]


def coded_size(size: int, line_code: LineCode) -> int:
    """The most bytes that a frame of this size takes on the wire."""
    pulses = PULSES.get(line_code)
    return pulses.clocks * size + 2 * pulses.reset_bytes if pulses else 2 * size + 2


def frames_of(frames: Sequence[bytes], line_code: LineCode = LineCode.PLAIN) -> Frames:
    made = Frames(
        sum(coded_size(len(frame), line_code) for frame in frames), len(frames), line_code
    )
    for frame in frames:
        made.add(frame)
    return made


def _spread(word: int) -> int:
    """Move bit n of a 16-bit word to bit 2n."""
    word = (word | word << 8) & 0x00FF00FF
    word = (word | word << 4) & 0x0F0F0F0F
    word = (word | word << 2) & 0x33333333
    return (word | word << 1) & 0x55555555


class Link:
    """Where frames go. This one hands them to Python; `buses/kernel.pyx` has those that do not."""

    def __init__(self, write: Callable[[list[bytes]], object]) -> None:
        self._write = write
        self.has_news = False  # that its bus should be asked about, such as a chip gone silent

    def send(self, frames: Frames) -> None:
        self._write(frames.as_list())

    def write(self, frames: Frames) -> None:
        """For Python code, which cannot call the compiled `send`."""
        self.send(frames)
