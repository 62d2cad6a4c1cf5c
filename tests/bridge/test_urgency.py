"""Real-time priority is for modest threads, and is never handed down."""

import os
import subprocess
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from bridge.engine.scheduling import EngineScheduling, Urgency, set_urgent
from tests.support.offline import one_bus, plan_of, rig_from
from tests.support.programs import need
from tests.support.waiting import until
from universes.merging.buffers import Frame


@pytest.fixture(autouse=True)
def _rights():
    trial = subprocess.run("chrt --fifo 10 true", shell=True, capture_output=True, check=False)
    need(trial.returncode == 0, "the right to real-time priority")


def on_a_thread(call):
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(call).result()


def policy(thread=0):
    return os.sched_getscheduler(thread) & ~os.SCHED_RESET_ON_FORK


def test_a_greedy_thread_goes_without_until_it_is_modest_again(monkeypatch):
    clocks = {"monotonic": 0.0, "clock_gettime": 0.0}
    for name in clocks:
        monkeypatch.setattr(time, name, lambda *_, name=name: clocks[name])

    def work():
        urgency, policies = Urgency(), []
        for share in 0.1, 0.5, 0.9, 0.5, 0.1:
            clocks["monotonic"] += 1
            clocks["clock_gettime"] += share
            urgency.review()
            policies.append(urgency.is_urgent)
        return policies

    assert on_a_thread(work) == [True, True, False, False, True]


def test_a_thread_that_an_urgent_one_starts_is_ordinary():
    def work():
        set_urgent(True)
        return policy(), on_a_thread(policy)

    assert on_a_thread(work) == (os.SCHED_FIFO, os.SCHED_OTHER)


def test_a_policy_that_the_owner_chose_stays():
    def work():
        os.sched_setscheduler(0, os.SCHED_IDLE, os.sched_param(0))
        return Urgency().is_urgent, policy()

    assert on_a_thread(work) == (False, os.SCHED_IDLE)


def test_a_bus_has_it_while_it_carries_frames_and_never_while_it_needs_the_gil():
    native = pytest.importorskip("bridge.engine.bus.native_pump")
    plan = plan_of(rig_from(one_bus('type = "thl3502"', 'to = "leds"')))
    pump, threads = native.NativePump(), []
    pump.offer(plan, [Frame()])

    def carry():
        threads.append(threading.get_native_id())
        pump.take()
        pump.write(plan.renderer, plan.updater)
        pump.carry(plan.renderer, plan.updater, time.monotonic() + 60, True)
        return policy()

    with ThreadPoolExecutor(1) as pool:
        afterwards = pool.submit(carry)
        try:
            until(lambda: threads and policy(threads[0]) == os.SCHED_FIFO)
        finally:
            pump.interrupt()
    assert afterwards.result() == os.SCHED_OTHER


def test_the_engine_has_none_while_slow_work_makes_it_wait_in_short_turns(monkeypatch):
    turns, seen = [], []
    monkeypatch.setattr("sys.setswitchinterval", turns.append)

    def engine():
        scheduling, own = EngineScheduling(lambda _: None), threading.get_native_id()

        def note():
            seen.append((policy(own) == os.SCHED_FIFO, turns[-1] >= 0.001))

        def work():
            with scheduling.slow_work():
                note()
                with scheduling.pause():
                    note()
                note()

        scheduling.begin()
        note()
        on_a_thread(work)
        note()

    on_a_thread(engine)
    assert seen == [(is_calm, is_calm) for is_calm in (True, False, True, False, True)]
