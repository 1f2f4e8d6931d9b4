"""Ctrl-C, SIGTERM and a hang-up all stop a run the same way."""

import os
import select
import signal
import threading
import time
from collections.abc import Callable
from typing import NoReturn

INTERRUPTED = "Interrupted. The same command resumes the run."
STOP_WAIT = 90  # seconds in which to cancel its jobs, before a process ends regardless
STOPS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


def ignore_stops() -> None:
    for stop in STOPS:
        signal.signal(stop, lambda *_: None)  # Python complains if SIG_IGN meets a pending signal


def interrupt_once(first: Callable[[], object] = list) -> None:
    def interrupt(*_: object) -> NoReturn:
        ignore_stops()  # a second signal must not break off the cancelling of jobs
        first()
        raise KeyboardInterrupt

    for stop in STOPS:
        if stop == signal.SIGTERM or signal.getsignal(stop) != signal.SIG_IGN:  # mind nohup
            signal.signal(stop, interrupt)


def stop_without(line: int) -> None:
    """Interrupt this process when the other end of a silent line hangs up, or is killed."""

    def watch() -> None:
        select.select([line], [], [])
        signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGTERM)
        time.sleep(STOP_WAIT)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
