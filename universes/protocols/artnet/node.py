"""What the node says of itself: replies to ArtPoll and ArtAddress, and news of changes."""

import random
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Annotated, NamedTuple, Protocol

from pydantic import Field

from universes.merging.universe import Universe
from universes.protocols.allowance import Allowance
from universes.protocols.artnet import codec
from universes.protocols.artnet.codec import ArtAddress, Failsafe, Identity, NodePort, Page, Poll
from universes.protocols.record import PortNumber, Priority
from universes.protocols.udp import UdpSettings
from universes.spec import DARK, DEFAULT_PRIORITY, SLOTS, InputsSpec, UniverseSpec

REPLIES_A_SECOND = 2000
IDENTITY_COST = 4  # finding our address costs as much as some replies
LONGEST_DELAY = 0.4  # the specification allows a second, so that nodes do not all answer at once
MOST_SUBSCRIBERS = 16
SUBSCRIPTION_SECONDS = 600.0
HIGHEST_RATE = 1000
FULL = b"\xff" * SLOTS


class ArtnetSettings(UdpSettings):
    port: PortNumber = codec.PORT
    priority: Priority = DEFAULT_PRIORITY
    name: Annotated[str, Field(min_length=1, max_length=63)] = "chiplight"
    rdm: bool = False


class ReplyPath(Protocol):
    """The node's way back to a controller."""

    def send(self, packet: bytes, to: str) -> None: ...

    def call_at(self, due: float, call: Callable[[], None]) -> None: ...

    def identity(self, toward: str) -> tuple[str, bytes]:
        """Our IP and MAC addresses as `toward` sees them."""


class Locator(Protocol):
    """Makes the node stand out."""

    def is_locating(self) -> bool: ...

    def locate(self, on: bool) -> None: ...


class Subscription(NamedTuple):
    targets: range
    expires: float


def failsafe_of(spec: UniverseSpec) -> Failsafe:
    plain = {None: Failsafe.HOLD, DARK: Failsafe.ZERO, FULL: Failsafe.FULL}
    return Failsafe.SCENE if spec.resumes else plain.get(spec.loss_look, Failsafe.SCENE)


def port_groups(universes: Sequence[UniverseSpec]) -> list[list[int]]:
    """The port-addresses of each reply. Its bind index is its place here, from 1."""
    firsts: dict[int, UniverseSpec] = {}
    for universe in universes:
        if (address := universe.number("artnet")) is not None:
            firsts.setdefault(address, universe)
    groups: dict[tuple[int, Failsafe], list[int]] = {}
    for address in sorted(firsts):  # a reply has one net, one subnet and one loss rule
        groups.setdefault((address >> 4, failsafe_of(firsts[address])), []).append(address)
    size = codec.PORTS_A_REPLY
    return [group[at : at + size] for group in groups.values() for at in range(0, len(group), size)]


class Node:
    def __init__(self, link: ReplyPath) -> None:
        self.allowance = Allowance(REPLIES_A_SECOND)
        self.locator: Locator | None = None
        self.subscribers: dict[str, Subscription] = {}
        self._link = link
        self.settings = ArtnetSettings()
        self._routes: Mapping[int, Sequence[Universe]] = {}
        self._groups: list[list[int]] = []
        self._announced: dict[int, Page] = {}  # by bind index, while there are subscribers
        self._replies_sent = 0

    def configure(self, spec: InputsSpec, routes: Mapping[int, Sequence[Universe]]) -> None:
        self.settings = spec.settings(ArtnetSettings)
        self._routes, self._groups = routes, port_groups(spec.universes)

    def take_poll(self, poll: Poll, sender: str, now: float) -> None:
        if poll.wants_changes and not self.subscribers:
            self._announced = self._pages()
        self.subscribers.pop(sender, None)
        if poll.wants_changes:
            self.subscribers[sender] = Subscription(poll.targets, now + SUBSCRIPTION_SECONDS)
            if len(self.subscribers) > MOST_SUBSCRIBERS:
                del self.subscribers[next(iter(self.subscribers))]
        self._reply(self._bind_indexes(poll.targets), sender, now, LONGEST_DELAY)

    def take_address(self, packet: ArtAddress, sender: str, now: float) -> None:
        """Names and addresses are the rig's, so the reply tells the controller what stands."""
        if self.locator and packet.command == codec.LED_LOCATE and self.settings.rdm:
            self.locator.locate(True)
        elif self.locator and packet.command in (codec.LED_NORMAL, codec.LED_MUTE):
            self.locator.locate(False)
        is_ours = 1 <= packet.bind_index <= len(self._groups)
        self._reply([packet.bind_index if is_ours else 1], sender, now, 0)

    def tick(self, now: float) -> None:
        self.subscribers = {
            to: subscription
            for to, subscription in self.subscribers.items()
            if now < subscription.expires
        }
        if self.subscribers and self.allowance.available(now):
            self._announce_changes(now)

    def _announce_changes(self, now: float) -> None:
        before, self._announced = self._announced, self._pages()
        changed = {at for at, page in self._announced.items() if page != before.get(at)}
        if not changed:
            return
        for to, subscription in self.subscribers.items():
            wanted = [at for at in self._bind_indexes(subscription.targets) if at in changed]
            self._reply(wanted, to, now, 0)

    def _send(self, bind_index: int, identity: Identity, to: str) -> None:
        if bind_index <= len(self._groups):  # a reload may have taken it away
            self._replies_sent += 1
            page = self._page(bind_index)
            self._link.send(codec.encode_poll_reply(page, identity, self._replies_sent), to)

    def _bind_indexes(self, targets: range) -> list[int]:
        groups = enumerate(self._groups, start=1)
        return [at for at, group in groups if any(address in targets for address in group)]

    def _reply(self, bind_indexes: Sequence[int], to: str, now: float, longest: float) -> None:
        self.allowance.spend(IDENTITY_COST + len(bind_indexes))
        if bind_indexes:
            identity = Identity(*self._link.identity(to))
            delays = sorted(random.uniform(0, longest) for _ in bind_indexes)
            for delay, bind_index in zip(delays, bind_indexes, strict=True):
                if delay:
                    self._link.call_at(now + delay, partial(self._send, bind_index, identity, to))
                else:
                    self._send(bind_index, identity, to)

    def _pages(self) -> dict[int, Page]:
        return {at: self._page(at) for at in range(1, len(self._groups) + 1)}

    def _page(self, bind_index: int) -> Page:
        universes = {address: self._routes[address][0] for address in self._groups[bind_index - 1]}
        ports = tuple(
            NodePort(
                address,
                bool(universe.sources),
                universe.stage.is_merging,
                universe.spec.latest_wins,
            )
            for address, universe in universes.items()
        )
        specs = [universe.spec for universe in universes.values()]
        return Page(
            bind_index,
            ports,
            self.settings.name,
            self.settings.rdm,
            is_locating=self.locator is not None and self.locator.is_locating(),
            failsafe=failsafe_of(specs[0]),
            refresh_rate=max(int(min(HIGHEST_RATE, *(spec.highest_rate for spec in specs))), 1),
        )
