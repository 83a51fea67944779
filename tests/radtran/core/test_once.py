"""A costly result is computed once, however many threads ask for it."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from radtran.core import cached_property, computed_once


def test_threads_wait_for_the_first_call_and_do_not_repeat_it():
    calls = []

    @computed_once()
    def square(number):
        calls.append(number)
        time.sleep(0.02)
        return number**2

    with ThreadPoolExecutor(24) as pool:
        assert list(pool.map(square, [2, 3] * 24)) == [4, 9] * 24
    assert sorted(calls) == [2, 3]


def test_the_least_recently_used_result_is_dropped_and_a_failure_is_not_kept():
    calls = []

    @computed_once(maxsize=2)
    def inverse(number):
        calls.append(number)
        return 1 / number

    for number in (1, 2, 1, 4, 1, 2):
        inverse(number)
    for _ in range(2):
        with pytest.raises(ZeroDivisionError):
            inverse(0)
    assert calls == [1, 2, 4, 2, 0, 0]


def test_threads_do_not_wait_for_the_cached_properties_of_other_objects():
    both_inside = threading.Barrier(2, timeout=20)

    class Meeting:
        @cached_property
        def arrival(self):
            return both_inside.wait()

    meetings = Meeting(), Meeting()
    with ThreadPoolExecutor(2) as pool:
        assert sorted(pool.map(lambda meeting: meeting.arrival, meetings)) == [0, 1]
    assert sorted(meeting.arrival for meeting in meetings) == [0, 1]
