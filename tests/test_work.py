import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

from support import with_rotations

from certkit import work
from certkit.api.sources import Accuracy


def test_threads_keep_their_order_and_stop_when_nobody_waits(monkeypatch):
    monkeypatch.setenv("NUMBA_NUM_THREADS", "2")
    assert list(work.in_threads(abs, range(-20, 0))) == list(range(20, 0, -1))

    def endless(number):
        while number:
            work.checkpoint()
            time.sleep(0.001)

    results = work.in_threads(endless, range(9))
    next(results), results.close()
    for thread in threading.enumerate():
        if thread.name.startswith("certkit"):
            thread.join(30)
            assert not thread.is_alive()


def test_threads_give_the_same_words():
    def words(seed):
        return Accuracy(8, 1e-4).task(with_rotations(2, 2, seed)).on_alphabet.words

    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(3) as pool:
            assert list(pool.map(words, range(3))) == list(map(words, range(3)))
    finally:
        sys.setswitchinterval(interval)
