"""The engine's innermost loop: packets in, frames out, until the rules need the engine."""

from bridge.engine.bus.routing import BusRouter
from universes.merging.pacing import Pacer
from universes.net.loop import Loop
from universes.net.polling import MORE, NOTHING_LEFT

LONGEST_SKIP = 0.02  # seconds of reading a backlog before the newest frames go out regardless
BUSES_A_TURN = 8  # a turn costs two switches of thread, which fewer buses would not repay
PAUSE = 0.002  # seconds; after this long, the buses that were woken have had their turn


class FramePath:
    def __init__(self, loop: Loop, pacer: Pacer, router: BusRouter) -> None:
        self._loop, self._pacer, self._router = loop, pacer, router
        # Only at real-time priority. Otherwise the turn would go to any busy program.
        self.takes_turns = False
        self._woken, self._last_woken = 0, 0.0

    def carry(self, until: float, until_if_stirred: float) -> None:
        """It also returns after a call from another thread, and from a flood."""
        loop, pacer = self._loop, self._pacer
        loop.has_called = False
        while True:
            now = self.show()
            end = min(until, until_if_stirred) if pacer.news.is_stirred else until
            if now >= end or loop.has_called:
                return
            left = loop.wait(min(end, pacer.next_time, self._router.next_time) - now)
            if left != NOTHING_LEFT and not self._read_the_rest(left):
                self.show()
                return

    def show(self) -> float:
        """Hand the buses all that is due. Return the time."""
        self._hand_over(self._loop.now())
        self._pacer.news.end_round()
        return self._loop.now()

    def _hand_over(self, now: float) -> None:
        """Woken buses write before more is read, or they would all wait for the burst's end."""
        if woken := self._router.show(self._pacer.render_due(now), now):
            self._woken = woken + (self._woken if now < self._last_woken + PAUSE else 0)
            self._last_woken = now
            if self._woken >= BUSES_A_TURN and self.takes_turns:
                self._woken = 0
                self._loop.poller.give_way()

    def _read_the_rest(self, left: int) -> bool:
        """Show a long burst as it is read, but skip a backlog. Return whether it has ended."""
        deadline, is_backlog = self._loop.now() + LONGEST_SKIP, False
        while left != NOTHING_LEFT:
            now = self._loop.now()
            if now > deadline:
                return False
            is_backlog = is_backlog or left != MORE or self._pacer.news.is_behind
            if not is_backlog:
                self._hand_over(now)
            left = self._loop.wait(0)
        return True
