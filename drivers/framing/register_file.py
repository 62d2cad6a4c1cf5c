"""Writes chips with auto-incrementing 8-bit registers: only the runs that have changed.

The registers of all chips lie in one row of cells, `stride` for each chip.
"""

from array import array
from collections.abc import Sequence
from itertools import accumulate, chain, pairwise

from drivers.description.shapes import Latching, RegisterMap
from drivers.framing.frames import Frames, frames_of
from drivers.framing.writer import BusLayout, Writer
from drivers.state import ChipState, LevelWatch
from hotpath.runs import Places, copy, fill, mark_changes, scatter, skip

SAME, CHANGED, BARRED = 0, 1, 2
NOWHERE = -1


class RegisterFile(Writer):
    def __init__(self, layout: BusLayout, maps: Sequence[RegisterMap]) -> None:
        first = maps[0]
        ends = [max(block.stop for block in own.blocks) for own in maps]
        self._stride = max(*ends, *(register + 1 for register in first.groups.values()), 0)
        self._common_end = min(ends)
        cells = self._stride * len(maps)
        self._devices = bytes(own.device for own in maps)
        every_device = first.every_device if layout.broadcast and len(maps) > 1 else None
        self._every_device = NOWHERE if every_device is None else every_device
        self._overhead, self._alignment = first.overhead, first.alignment
        self._lead_in, self._latch = first.lead_in, first.latch
        self._highest_duty = (1 << first.duty_bits) - 1
        wake_up = dict.fromkeys(frame for own in maps for frame in own.wake_up)
        self._wake_up, self._waking_seconds = frames_of(list(wake_up)), first.waking_seconds

        self._fixed, self._starts_block = bytearray(cells), bytearray(cells)
        self._unchanged = bytearray([BARRED]) * cells  # each cell's state if nothing changes
        self._lay_out(layout, maps)
        self._all_changed = bytes(self._unchanged).replace(bytes([SAME]), bytes([CHANGED]))
        self._block_ends = array("i", _block_ends(self._starts_block))

        self._wanted, self._written = bytearray(cells), bytearray(cells)
        self._states = bytearray(cells)
        self._settings, self._watch = bytearray(cells), LevelWatch(len(self._field_cells))
        latching = Latching.EVERYTHING if first.latch else Latching.NOTHING
        # At worst each cell is a write of its own, and the line code doubles it.
        most_bytes = 2 * cells * (len(first.lead_in) + 3) + self._wake_up.size + len(first.latch)
        Writer.__init__(self, layout, latching, most_bytes, cells + len(wake_up))

    def _lay_out(self, layout: BusLayout, maps: Sequence[RegisterMap]) -> None:
        duties, fields = list[int](), list[int]()
        full_on, full_off = list[tuple[int, int]](), list[tuple[int, int]]()
        groups: dict[int, list[int]] = {}
        for place, (chip, shape) in enumerate(zip(layout.bank.chips, maps, strict=True)):
            row = place * self._stride
            for block in shape.blocks:
                self._starts_block[row + block.start] = True
                for register in block:
                    self._unchanged[row + register] = SAME
            for register, bits in shape.fixed.items():
                self._fixed[row + register] = bits
            duties += [row + register for register in shape.duties]
            full_on += [(row + bit.register, bit.mask) for bit in shape.full_on]
            full_off += [(row + bit.register, bit.mask) for bit in shape.full_off]
            for group in chip.registers:
                name = group.name
                fields.append(row + shape.fields[name] if name in shape.fields else NOWHERE)
                if (place, name) in layout.sole_drivers and name in shape.groups:
                    members = [row + shape.duties[member] for member in group.members]
                    groups[row + shape.groups[name]] = members
        self._duty_cells, self._field_cells = Places(duties), array("i", fields)
        self._full_on_cells = array("i", [cell for cell, _ in full_on])
        self._full_on_masks = array("i", [mask for _, mask in full_on])
        self._full_off_cells = array("i", [cell for cell, _ in full_off])
        self._full_off_masks = array("i", [mask for _, mask in full_off])
        self._group_cells = array("i", groups)
        self._member_cells = array("i", chain.from_iterable(groups.values()))
        self._member_starts = array("i", accumulate(map(len, groups.values()), initial=0))

    def write(self, state: ChipState, whole: bool, frames: Frames) -> None:
        self._fill(state)
        self._find_changes(whole)
        for group in range(len(self._group_cells)):
            self._use_group(group)
        if whole and self._wake_up.count:
            self._wake(frames)
        size_before = frames.size
        if self._every_device != NOWHERE:
            self._write_shared_runs(self._states, self._wanted, frames)
        self._write_runs(self._states, self._wanted, frames)
        if len(self._latch) and frames.size > size_before:
            frames.put_all(self._latch)
            frames.end()

    def _wake(self, frames: Frames) -> None:
        for frame in range(self._wake_up.count):
            frames.begin()
            start = self._wake_up.start_of(frame)
            frames.put_run(self._wake_up.data, start, self._wake_up.ends[frame] - start)
            frames.end()
        frames.pause(self._waking_seconds)

    def _fill(self, state: ChipState) -> None:
        if self._watch.sees_change(state):
            self._fill_settings(state)
        copy(self._wanted, 0, self._settings, 0, len(self._wanted))
        if scatter(self._wanted, self._duty_cells, state.codes) > min(self._highest_duty, 0xFF):
            self._fill_high_codes(state)
        for output in range(len(self._full_off_cells)):
            if not state.codes[output]:
                self._wanted[self._full_off_cells[output]] |= self._full_off_masks[output]

    def _fill_settings(self, state: ChipState) -> None:
        """All but the duties."""
        copy(self._settings, 0, self._fixed, 0, len(self._settings))
        for register in range(len(self._field_cells)):
            if self._field_cells[register] != NOWHERE:
                self._settings[self._field_cells[register]] |= self.register_code(state, register)

    def _fill_high_codes(self, state: ChipState) -> None:
        """Those that take more than their register's low byte."""
        for output in range(len(state.codes)):
            code, cell = min(state.codes[output], self._highest_duty), self._duty_cells.at(output)
            if state.codes[output] > self._highest_duty:
                self._wanted[cell] = code & 0xFF
                self._wanted[self._full_on_cells[output]] |= self._full_on_masks[output]
            if code >> 8:
                self._wanted[cell + 1] = code >> 8

    def _find_changes(self, whole: bool) -> None:
        """A barred cell is never filled, so it never differs."""
        cells = len(self._states)
        if whole:
            copy(self._states, 0, self._all_changed, 0, cells)
        else:
            copy(self._states, 0, self._unchanged, 0, cells)
            mark_changes(self._states, self._written, self._wanted, CHANGED)
        copy(self._written, 0, self._wanted, 0, cells)

    def _use_group(self, group: int) -> None:
        """If a group's members are all alike, write its register in their place."""
        first, end = self._member_starts[group], self._member_starts[group + 1]
        duty, cell = self._wanted[self._member_cells[first]], self._group_cells[group]
        is_alike = True
        for member in range(first, end):
            is_alike = is_alike and self._wanted[self._member_cells[member]] == duty
        if is_alike:
            for member in range(first, end):
                if self._states[self._member_cells[member]] == CHANGED:
                    self._wanted[cell], self._states[cell] = duty, CHANGED
                self._states[self._member_cells[member]] = BARRED

    def _write_runs(self, states: bytearray, wanted: bytearray, frames: Frames) -> None:
        start = _next_change(states, 0, len(states))
        while start < len(states):
            end = _end_of_run(states, start, self._block_ends[start], self._overhead)
            start -= start % self._stride % self._alignment
            self._begin_write(self._devices[start // self._stride], start % self._stride, frames)
            frames.put_run(wanted, start, end - start)
            self._end_write(frames)
            start = _next_change(states, end, len(states))

    def _write_shared_runs(self, states: bytearray, wanted: bytearray, frames: Frames) -> None:
        """Broadcast each of the first chip's runs that every chip wants, and another one needs."""
        start = _next_change(states, 0, self._common_end)
        while start < self._common_end:
            limit = min(self._block_ends[start], self._common_end)
            end = _end_of_run(states, start, limit, self._overhead)
            if self._is_shared(start, end):
                self._begin_write(self._every_device, start, frames)
                frames.put_run(wanted, start, end - start)
                self._end_write(frames)
                for chip in range(len(self._devices)):
                    fill(states, chip * self._stride + start, end - start, SAME)
            start = _next_change(states, end, self._common_end)

    def _is_shared(self, start: int, end: int) -> bool:
        is_needed = False
        for chip in range(1, len(self._devices)):
            for register in range(start, end):
                cell = chip * self._stride + register
                if self._wanted[cell] != self._wanted[register]:
                    return False
                is_needed = is_needed or self._states[cell] == CHANGED
        return is_needed

    def _begin_write(self, device: int, register: int, frames: Frames) -> None:
        frames.begin()
        for at in range(len(self._lead_in)):
            frames.put(self._lead_in[at])
        frames.put(device)
        frames.put(register)

    def _end_write(self, frames: Frames) -> None:
        if not len(self._latch):
            frames.end()


def _next_change(states: bytearray, cell: int, limit: int) -> int:
    while cell < limit and states[cell] != CHANGED:
        cell += 1
    return cell


def _end_of_run(states: bytearray, start: int, limit: int, overhead: int) -> int:
    """A run may cross up to `overhead` cells that are the same, but no barred one."""
    end = cell = skip(states, start, limit, CHANGED)
    while cell < limit and cell - end <= overhead and states[cell] != BARRED:
        if states[cell] == CHANGED:
            end = cell = skip(states, cell, limit, CHANGED)
        else:
            cell += 1
    return end


def _block_ends(starts_block: bytearray) -> list[int]:
    """For each cell, the next one at which a block starts."""
    starts = [cell for cell, is_start in enumerate(starts_block) if is_start]
    edges = [0, *starts, len(starts_block)]
    return [end for start, end in pairwise(edges) for _ in range(start, end)]
