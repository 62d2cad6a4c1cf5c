"""Real-time priority is for modest threads, and is never handed down."""

import os
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from bridge.engine.scheduling import Urgency
from tests.support.programs import need


@pytest.fixture(autouse=True)
def _rights():
    trial = subprocess.run("chrt --fifo 10 true", shell=True, capture_output=True, check=False)
    need(trial.returncode == 0, "the right to real-time priority")


def on_a_thread(call):
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(call).result()


def policy():
    return os.sched_getscheduler(0) & ~os.SCHED_RESET_ON_FORK


def test_a_greedy_thread_goes_without_until_it_is_modest_again(monkeypatch):
    clocks = {"monotonic": 0.0, "thread_time": 0.0}
    for name in clocks:
        monkeypatch.setattr(time, name, lambda name=name: clocks[name])

    def work():
        urgency, policies = Urgency(), []
        for share in 0.1, 0.5, 0.9, 0.5, 0.1:
            clocks["monotonic"] += 1
            clocks["thread_time"] += share
            urgency.review()
            policies.append(policy() == os.SCHED_FIFO)
        return policies

    assert on_a_thread(work) == [True, True, False, False, True]


def test_a_thread_that_an_urgent_one_starts_is_ordinary():
    def work():
        Urgency()
        return policy(), on_a_thread(policy)

    assert on_a_thread(work) == (os.SCHED_FIFO, os.SCHED_OTHER)


def test_a_policy_that_the_owner_chose_stays():
    def work():
        os.sched_setscheduler(0, os.SCHED_IDLE, os.sched_param(0))
        Urgency().review()
        return policy()

    assert on_a_thread(work) == os.SCHED_IDLE
