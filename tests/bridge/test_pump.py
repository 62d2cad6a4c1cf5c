"""The hand-over from the engine's thread to a bus's, under as much contention as can be had."""

import sys
import threading
import time

import pytest

import hotpath
from bridge.engine.bus.pump import Pump
from drivers.framing.frames import Link
from tests.support.offline import one_bus, plan_of, rig_from
from universes.merging.buffers import Frame

OFFERS = 3000 if hotpath.why_interpreted() else 40_000
PUMPS = [Pump]
if sys.platform == "linux" and not hotpath.why_interpreted():
    from bridge.engine.bus.native_pump import NativePump

    PUMPS.append(NativePump)


def plan_for(*universes):
    """Each of two chips shows one of the universes."""
    patches = (f'to = "leds[{at}]"\nuniverse = "{name}"' for at, name in enumerate(universes))
    rig = rig_from(one_bus('type = "thl3502"\ncount = 2', *patches))
    return plan_of(rig)


def frame(number):
    return (number.to_bytes(3) * 171)[:512]


def renewed(frames, number):
    for own in frames:
        own.follow(Frame(frame(number)))


@pytest.fixture
def short_turns():
    usual = sys.getswitchinterval()
    sys.setswitchinterval(1e-6)
    yield
    sys.setswitchinterval(usual)


@pytest.mark.parametrize("kind", PUMPS)
def test_no_frame_is_torn_mixed_reordered_or_left_behind(kind, short_turns):
    pump, plans, seen = kind(), [plan_for("a", "b"), plan_for("a", "a")], []
    updater, done = plans[0].updater, threading.Event()
    updater.connect(Link(lambda _: seen.append(bytes(list(updater.wanted.codes)))))

    def serve():
        while not done.is_set():
            renderer = pump.take().renderer
            pump.write(renderer, updater)
            pump.carry(renderer, updater, time.monotonic() + 60, False)

    def pester():
        while not done.wait(0.001):
            pump.counts()
            pump.interrupt()

    frames, plan = [Frame(), Frame()], plans[0]
    pump.offer(plan, frames)
    threads = [threading.Thread(target=each, daemon=True) for each in (serve, pester)]
    for thread in threads:
        thread.start()
    for number in range(1, OFFERS + 1):
        renewed(frames, number)
        if plan is plans[number // 50 % 2]:
            pump.offer_frames()
        else:
            plan = plans[number // 50 % 2]
            pump.offer(plan, frames[: len(plan.renderer.patch.universes)])
        if number % 20 == 0:
            time.sleep(0)
    deadline = time.monotonic() + 20
    while seen[-1:] != [frame(OFFERS)[:48]] and time.monotonic() < deadline:
        time.sleep(0.001)
    done.set()
    for thread in reversed(threads):
        pump.interrupt()
        thread.join(20)
    numbers = [int.from_bytes(look[:3]) for look in seen]
    assert seen == [frame(number)[:48] for number in numbers]
    assert numbers == sorted(set(numbers))
    assert (numbers[-1], pump.counts().writes) == (OFFERS, len(seen))
    assert not any(thread.is_alive() for thread in threads)


@pytest.mark.parametrize("kind", PUMPS)
def test_an_offer_by_itself_wakes_the_bus(kind, short_turns):
    pump, plan, written = kind(), plan_for("a", "a"), threading.Semaphore(0)
    updater = plan.updater
    updater.connect(Link(lambda _: written.release()))
    pump.offer(plan, frames := [Frame()])
    pump.take()
    arguments = plan.renderer, updater, time.monotonic() + 600, False
    threading.Thread(target=pump.carry, args=arguments, daemon=True).start()
    for number in range(1, OFFERS // 4):
        renewed(frames, number)
        pump.offer_frames()
        assert written.acquire(timeout=20)
    pump.interrupt()
