"""The transfers of spidev and i2c-dev, which run without the GIL."""

import os

from drivers.buses import spidev
from drivers.wiring import Framing

from libc.errno cimport ENXIO, errno
from libc.stdint cimport uint8_t, uint16_t, uint32_t, uint64_t, uintptr_t
from libc.string cimport memset
from posix.time cimport CLOCK_MONOTONIC, clock_gettime, nanosleep, timespec

from drivers.framing.frames cimport Frames, Link

cdef extern from "<errno.h>":
    enum: EREMOTEIO

cdef extern from "<sys/ioctl.h>" nogil:
    int ioctl(int fd, unsigned long request, ...)

cdef extern from "<linux/spi/spidev.h>" nogil:
    struct spi_ioc_transfer:
        uint64_t tx_buf, rx_buf
        uint32_t len, speed_hz
        uint16_t delay_usecs
        uint8_t bits_per_word, cs_change
    unsigned long SPI_IOC_MESSAGE(int count)
    const unsigned long SPI_IOC_WR_MODE, SPI_IOC_WR_BITS_PER_WORD, SPI_IOC_WR_MAX_SPEED_HZ
    const int SPI_CS_HIGH

cdef extern from "<linux/i2c.h>":
    struct i2c_msg:
        uint16_t addr, flags, len
        uint8_t *buf

cdef extern from "<linux/i2c-dev.h>":
    struct i2c_rdwr_ioctl_data:
        i2c_msg *msgs
        uint32_t nmsgs
    const unsigned long I2C_RDWR, I2C_FUNCS

cdef int ALIGNMENT = spidev.ALIGNMENT

cdef enum:
    MOST_TRANSFERS = 511  # what fits the 14-bit size field of an ioctl number
    SELECT_HOLD_US = 1
    I2C_ADDRESSES = 128


cdef int fail(int code) except -1 with gil:
    raise OSError(code, os.strerror(code))


cdef int error_of(int fd, unsigned long request, void *argument) noexcept nogil:
    with nogil:  # for a caller that has the GIL, as at a start: a stalled bus must not keep it
        return errno if ioctl(fd, request, argument) < 0 else 0


cdef int control(int fd, unsigned long request, void *argument) except -1 nogil:
    cdef int error = error_of(fd, request, argument)
    return fail(error) if error else 0


cdef double now() noexcept nogil:
    cdef timespec time
    clock_gettime(CLOCK_MONOTONIC, &time)
    return time.tv_sec + time.tv_nsec / 1e9


cdef void sleep_until(double moment) noexcept nogil:
    """For less than a second."""
    cdef timespec rest
    while now() < moment:
        rest.tv_sec, rest.tv_nsec = 0, max(<long> ((moment - now()) * 1e9), 0)
        with nogil:
            nanosleep(&rest, NULL)


cdef class SpiLink(Link):
    def __init__(self, int fd, int speed_hz, int limit, wiring):
        """`limit` is the size of spidev's buffer."""
        cdef uint8_t bits = 8
        cdef uint32_t hz = speed_hz
        self._fd, self._speed_hz, self._limit = fd, speed_hz, limit
        self._is_pulsed = wiring.framing is Framing.SELECT
        self._is_paused, self._gap = wiring.framing is Framing.PAUSE, wiring.gap_seconds
        most = min(self._limit // ALIGNMENT, MOST_TRANSFERS)
        self._transfers = bytearray(most * sizeof(spi_ioc_transfer))
        control(fd, SPI_IOC_WR_BITS_PER_WORD, &bits)
        control(fd, SPI_IOC_WR_MAX_SPEED_HZ, &hz)

    def set_mode(self, bint select_high):
        """Mode 0, most significant bit first."""
        cdef uint8_t mode = SPI_CS_HIGH if select_high else 0
        control(self._fd, SPI_IOC_WR_MODE, &mode)

    cdef int send(self, Frames frames) except -1 nogil:
        if self._is_pulsed:
            return self._send_pulsed(frames)
        return self._send_paused(frames) if self._is_paused else self._send_stream(frames)

    cdef int _send_stream(self, Frames frames) except -1 nogil:
        cdef int start = 0, end
        while start < frames.size:
            end = min(start + self._limit, frames.size)
            self._submit(self._add(0, frames, start, end))
            start = end
        return 0

    cdef int _send_paused(self, Frames frames) except -1 nogil:
        cdef int frame
        for frame in range(frames.count):
            sleep_until(self._quiet_until)
            self._submit(self._add(0, frames, frames.start_of(frame), frames.ends[frame]))
            self._quiet_until = now() + self._gap
        return 0

    cdef int _send_pulsed(self, Frames frames) except -1 nogil:
        cdef int frame, start, end, padded, count = 0, used = 0
        for frame in range(frames.count):
            start, end = frames.start_of(frame), frames.ends[frame]
            padded = (end - start + ALIGNMENT - 1) // ALIGNMENT * ALIGNMENT
            if count and (used + padded > self._limit or count == MOST_TRANSFERS):
                self._submit(count)
                count = used = 0
            count = self._add(count, frames, start, end)
            used += padded
        return self._submit(count) if count else 0

    cdef int _add(self, int count, Frames frames, int start, int end) except -1 nogil:
        cdef spi_ioc_transfer *transfer
        transfer = <spi_ioc_transfer *> &self._transfers[count * sizeof(spi_ioc_transfer)]
        memset(transfer, 0, sizeof(spi_ioc_transfer))
        transfer.tx_buf = <uintptr_t> &frames.data[start]
        transfer.len, transfer.speed_hz, transfer.bits_per_word = end - start, self._speed_hz, 8
        transfer.delay_usecs = SELECT_HOLD_US if self._is_pulsed else 0
        if count:
            # This releases chip select between transfers, but would hold it after the last.
            (transfer - 1).cs_change = 1
        return count + 1

    cdef int _submit(self, int count) except -1 nogil:
        return control(self._fd, SPI_IOC_MESSAGE(count), &self._transfers[0])

    def exchange(self, const unsigned char[::1] data, int speed_hz):
        cdef unsigned char[::1] reply = bytearray(len(data))
        cdef spi_ioc_transfer transfer
        cdef Py_ssize_t start
        memset(&transfer, 0, sizeof(transfer))
        transfer.speed_hz, transfer.bits_per_word = min(speed_hz, self._speed_hz), 8
        for start in range(0, len(data), self._limit):
            transfer.tx_buf, transfer.rx_buf = <uintptr_t> &data[start], <uintptr_t> &reply[start]
            transfer.len = min(self._limit, len(data) - start)
            control(self._fd, SPI_IOC_MESSAGE(1), &transfer)
        return bytes(reply)


cdef class I2cLink(Link):
    def __init__(self, int fd):
        cdef unsigned long functions
        self._fd = fd
        self.is_silent = bytearray(I2C_ADDRESSES)  # 1 where the last write had no acknowledge
        control(fd, I2C_FUNCS, &functions)  # which only an I2C device answers

    cdef int send(self, Frames frames) except -1 nogil:
        """One call for each frame, because a NAK fails every message of a call."""
        cdef i2c_msg message
        cdef i2c_rdwr_ioctl_data call
        cdef int frame, start, error
        cdef bint is_silent
        call.msgs, call.nmsgs, message.flags = &message, 1, 0
        for frame in range(frames.count):
            start = frames.start_of(frame)
            message.addr = frames.data[start] >> 1
            message.buf, message.len = &frames.data[start + 1], frames.ends[frame] - start - 1
            error = error_of(self._fd, I2C_RDWR, &call)
            is_silent = error == EREMOTEIO or error == ENXIO  # controllers give either
            if error and not is_silent:
                fail(error)
            if is_silent != self.is_silent[message.addr]:
                self.is_silent[message.addr], self.has_news = is_silent, True
            if frames.pauses[frame]:
                sleep_until(now() + frames.pauses[frame])
        return 0
