"""Make Ctrl-C inside native code an ordinary KeyboardInterrupt.

Use `plain_interrupts` around numba's code, and `restore_interrupt_handler` after PySAT's.
"""

import signal
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def plain_interrupts() -> Iterator[None]:
    """Raise a Ctrl-C that numba has wrapped as the KeyboardInterrupt that it was.

    numba wraps a KeyboardInterrupt that arrives as it returns in one or more SystemErrors.
    """
    try:
        yield
    except SystemError as error:
        cause: BaseException | None = error
        while isinstance(cause, SystemError):
            cause = cause.__cause__
        if isinstance(cause, KeyboardInterrupt):
            raise cause from None
        raise


def restore_interrupt_handler() -> None:
    """Give Ctrl-C back to Python after it has interrupted the solver.

    PySAT leaves its own SIGINT handler installed, and the signal blocked, after Ctrl-C.
    """
    signal.signal(signal.SIGINT, signal.getsignal(signal.SIGINT))
    if hasattr(signal, "pthread_sigmask"):
        signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGINT])
