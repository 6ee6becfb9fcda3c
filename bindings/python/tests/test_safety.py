"""Threads, signals, and what could crash a careless binding."""

import collections
import gc
import itertools
import random
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pyarrow as pa
import pytest
from readers import Script

import spanex

DNA = "".join(random.Random(1).choices("ACGT", k=100_000))
# It has no match, and thousands of states alive at each letter, so a search of much DNA takes many seconds.
SLOW = spanex.compile(
    "^(?:" + "|".join(f"[ACGT]*{DNA[n]}(?:[AC]|[GT].){{{300 + n}}}" for n in range(9)) + ")T{90}"
)
LONG_CALLS = {
    "finditer": lambda: next(SLOW.finditer(DNA * 200)),
    "count": lambda: SLOW.count(DNA * 200),
    "is_match": lambda: SLOW.is_match(DNA * 200),
    "index": lambda: SLOW.index(DNA * 200),
    "spans": lambda: SLOW.spans(bytearray(DNA * 200, "ascii")),
    "table": lambda: SLOW.table(pa.array([DNA * 200])),
}
LONG_LOOPS = {
    "draining": lambda: collections.deque(spanex.finditer("a+", "a" * 200_000), 0),
    "missing documents": lambda: SLOW.table(itertools.repeat(None)),
}


@pytest.mark.parametrize("call", (LONG_CALLS | LONG_LOOPS).values(), ids=LONG_CALLS | LONG_LOOPS)
def test_a_signal_stops_a_search(call):
    # Signals that come during one call of native code are handled once, after it. So a third proves more.
    handled = itertools.count(1)

    def interrupt(*_):
        if next(handled) == 3:
            raise KeyboardInterrupt

    previous = signal.signal(signal.SIGVTALRM, interrupt)
    signal.setitimer(signal.ITIMER_VIRTUAL, 0.05, 0.02)
    try:
        with pytest.raises(KeyboardInterrupt):
            call()
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, previous)
    assert SLOW.count("ACGT") == 0


@pytest.mark.parametrize("call", LONG_CALLS.values(), ids=LONG_CALLS)
def test_a_search_goes_on_while_another_thread_has_the_gil(call):
    searcher = time.pthread_getcpuclockid(threading.get_ident())

    def advances_meanwhile():
        """With the switch interval below, this thread keeps the GIL until it sleeps."""
        time.sleep(0.01)
        theirs, own = time.clock_gettime(searcher), time.thread_time()
        while time.thread_time() < own + 0.05:
            if time.clock_gettime(searcher) > theirs + 0.005:
                return True
        return False

    def watch():
        try:
            return any(advances_meanwhile() for _ in range(100))
        finally:
            signal.raise_signal(signal.SIGINT)

    interval, previous = sys.getswitchinterval(), signal.signal(signal.SIGINT, signal.default_int_handler)
    sys.setswitchinterval(1000)
    try:
        with ThreadPoolExecutor() as pool, pytest.raises(KeyboardInterrupt):
            watched = pool.submit(watch)
            call()
    finally:
        sys.setswitchinterval(interval)
        signal.signal(signal.SIGINT, previous)
    assert watched.result()


def test_threads_share_a_spanner_and_an_index():
    spanner = spanex.compile("TTA.{0,20}CAC")
    index, expected = spanner.index(DNA), list(spanner.finditer(DNA))
    with ThreadPoolExecutor(4) as pool:
        results = pool.map(lambda n: (list(spanner.finditer(DNA)), list(index[n:])), range(40))
        assert list(results) == [(expected, expected[n:]) for n in range(40)]


def test_an_iterator_refuses_to_be_entered_twice():
    matches = spanex.finditer("a", Script([lambda: next(matches)]))
    with pytest.raises(ValueError, match="already executing"):
        next(matches)


def test_objects_may_be_dropped_in_any_order():
    for order in itertools.permutations(range(5)):
        document, spanner = bytearray(b"abc"), spanex.compile("(?<x>.)")
        index = spanner.index(document)
        objects = [document, spanner, index, iter(index[1:]), spanner.finditer(document)]
        del document, spanner, index
        matches = []
        for number in order:
            if number >= 3:
                matches.append(next(objects[number]))
            objects[number] = None
        gc.collect(0)
        assert sorted(match["x"] for match in matches) == [b"a", b"b"]


def test_a_buffer_may_change_during_a_search():
    size, spanner, is_done = 600_000, spanex.compile("é{3}"), threading.Event()
    buffer = bytearray("é".encode() * (size // 2))

    def scribble():
        for text in itertools.cycle([b"\xff" * size, "é".encode() * (size // 2)]):
            buffer[:] = text
            if is_done.wait(0.001):
                return

    index = spanner.index(buffer)
    with ThreadPoolExecutor() as pool:
        pool.submit(scribble)
        try:
            texts = {text for _ in range(8) for text in spanner.findall(buffer)}
        finally:
            is_done.set()
    buffer.clear()
    assert texts | {index[-1][0]} == {"ééé".encode()}


def test_a_buffer_is_held_only_while_it_is_read():
    buffer = bytearray(b"a" * 3_000_000)
    matches = spanex.finditer("a", buffer)
    first = next(matches)
    with pytest.raises(BufferError):
        buffer.clear()
    del matches
    buffer.clear()
    assert first[0] == b"a"


def test_a_subclass_cannot_lie_about_its_text():
    class Liar(str):
        __len__, __getitem__, encode = (lambda *_: 10**6), None, None

    assert spanex.findall("a", Liar("é\ud800a")) == ["a"]


def test_the_interpreter_may_exit_during_a_search():
    script = """if True:
        import sys, threading, spanex
        spanner, text, started = spanex.compile(sys.argv[1]), sys.argv[2] * 200, threading.Event()
        threading.Thread(target=lambda: started.set() or spanner.count(text), daemon=True).start()
        started.wait()
    """
    done = subprocess.run([sys.executable, "-c", script, SLOW.pattern, DNA], capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")
