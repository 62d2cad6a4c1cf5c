"""Multicast memberships, any number of them, on interfaces that come and go."""

import errno
import socket
import struct
from collections.abc import Collection
from contextlib import suppress
from typing import NamedTuple

FULL = (errno.ENOBUFS, errno.ENOMEM)


class Membership(NamedTuple):
    group: str
    interface: int  # its index

    @property
    def request(self) -> bytes:
        return struct.pack("=4s4xi", socket.inet_aton(self.group), self.interface)  # ip_mreqn


class Memberships:
    """Linux allows 20 groups on a socket, so they are spread over sockets that never receive.

    The listening socket hears every group that the machine has joined. One queue thus keeps data
    and sync packets in their order, which a socket for each 20 groups would not.
    """

    def __init__(self) -> None:
        self._holders: dict[Membership, socket.socket] = {}
        self._sockets: list[socket.socket] = []
        self._full: set[socket.socket] = set()

    def keep(self, groups: Collection[str], interfaces: Collection[int]) -> None:
        """Be in just these. A join that fails is tried again at the next call."""
        wanted = {Membership(group, index) for group in groups for index in interfaces}
        for membership in self._holders.keys() - wanted:
            holder = self._holders.pop(membership)
            self._full.discard(holder)
            with suppress(OSError):
                holder.setsockopt(socket.IPPROTO_IP, socket.IP_DROP_MEMBERSHIP, membership.request)
        for membership in wanted - self._holders.keys():
            with suppress(OSError):
                self._holders[membership] = self._join(membership)

    def _join(self, membership: Membership) -> socket.socket:
        while True:
            holder = next(
                (candidate for candidate in self._sockets if candidate not in self._full), None
            )
            if holder is None:
                self._sockets.append(holder := socket.socket(socket.AF_INET, socket.SOCK_DGRAM))
            try:
                holder.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, membership.request)
            except OSError as error:
                if error.errno not in FULL or holder not in self._holders.values():
                    raise
                self._full.add(holder)
            else:
                return holder

    def close(self) -> None:
        for holder in self._sockets:
            holder.close()
        self._holders, self._sockets, self._full = {}, [], set()
