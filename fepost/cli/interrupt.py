"""Ctrl-C ends the program soon, even while it compiles or a kernel runs."""

import os
import signal
import socket
import threading
import time

INTERRUPTED = 130
_GRACE = 1.5
"""Seconds for keeping the finished work and tidying up."""


def end_soon_after_interrupt() -> None:
    """Python's own handler waits for the main thread, but the signal is written to a socket at once."""
    ours, theirs = socket.socketpair()
    theirs.setblocking(False)
    signal.set_wakeup_fd(theirs.fileno())

    def watch(_: socket.socket) -> None:
        while ours.recv(1) != bytes([signal.SIGINT]):
            pass
        time.sleep(_GRACE)
        os._exit(INTERRUPTED)

    threading.Thread(target=watch, args=(theirs,), daemon=True).start()
