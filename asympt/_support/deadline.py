"""A limit on the time that a block may take, in any thread and inside any library."""

import ctypes
import gc
import sys
import threading
import time
import traceback
from collections.abc import Iterator
from contextlib import contextmanager

_POLL_SECONDS = 0.05
# SymPy fills its table of integrals once, and would keep a part of it for good.
_UNINTERRUPTED = ("__del__", "_create_lookup_table")


class OutOfTime(Exception):
    """The block ran past its limit."""


def _must_finish(thread: int) -> bool:
    """Whether the thread is where an interrupt would be lost, or would leave a job half done."""
    codes = (frame.f_code for frame, _ in traceback.walk_stack(sys._current_frames()[thread]))
    callbacks = [getattr(callback, "__code__", None) for callback in gc.callbacks]
    return any(
        c in callbacks or c.co_name in _UNINTERRUPTED or "weakref" in c.co_filename[-15:]
        for c in codes
    )


@contextmanager
def _unreported(kind: type[BaseException]) -> Iterator[None]:
    """One that is lost in some other callback is sent again, and is no error."""
    previous = sys.unraisablehook

    def hook(lost: "sys.UnraisableHookArgs") -> None:
        if lost.exc_type is not kind:
            previous(lost)

    sys.unraisablehook = hook
    try:
        yield
    finally:
        if sys.unraisablehook is hook:
            sys.unraisablehook = previous


@contextmanager
def time_limit(seconds: float) -> Iterator[None]:
    """Raise `OutOfTime` once the block has used that much processor time. Limits may nest.

    A second thread interrupts this one, which costs nothing meanwhile. The block must leave no
    shared state half changed when it meets an exception.
    """

    class _Interrupt(BaseException):
        """Not an `Exception`, which SymPy would catch on the way out."""

    worker, deadline = ctypes.c_ulong(threading.get_ident()), time.process_time() + seconds
    done, turn = threading.Event(), threading.Lock()

    def watch() -> None:
        # A library may swallow an interrupt, so it is sent until it takes.
        while not done.wait(_POLL_SECONDS):
            with turn:
                late = time.process_time() > deadline and not done.is_set()
                if late and not _must_finish(worker.value):
                    ctypes.pythonapi.PyThreadState_SetAsyncExc(worker, ctypes.py_object(_Interrupt))

    with _unreported(_Interrupt):
        threading.Thread(target=watch, daemon=True).start()
        try:
            try:
                yield
            finally:
                with turn:  # An interrupt that is already on its way lands before this block ends.
                    done.set()
        except _Interrupt:
            done.set()
            raise OutOfTime from None
