"""Runs the tests' commands in forks of one process, as importing takes longer than a small study.

Its input is a listening Unix socket, on which `sitecustomize.py` hands the commands over.
"""

import atexit
import gc
import html
import marshal
import os
import pkgutil
import runpy
import select
import signal
import socket
import sys
import threading
import traceback
from importlib import import_module
from pathlib import Path

LIBRARIES = ["snakemake.cli", "snakemake.benchmark", "snakemake_executor_plugin_slurm", "dask.base"]


def warm_up():
    import stratascope

    for module in pkgutil.walk_packages(stratascope.__path__, "stratascope."):
        if not module.name.endswith("__main__"):
            import_module(module.name)
    for name in LIBRARIES:
        import_module(name)
    from stratascope.execution.fast import simulate_batch
    from stratascope.pipeline.launch import launch
    from stratascope.pipeline.run import Run
    from stratascope.report.figure import Figure

    # Much more is imported or worked out on first use.
    study = stratascope.load_study(settings=["simulation.people=800"])
    simulate_batch(study, 0, [0])
    launch(study, Path(os.environ["WARM_SOCKET"]).with_name("dry"), 1, None, None)
    Run.launched = None
    Figure("", None, lambda axes: axes.plot([0])).svg("")
    del sys.modules["stratascope.runner.server"]  # it is run as a program too


def run(words):
    """As Python would. Returns the exit status."""
    try:
        match words:
            case ["-m", module, *arguments]:
                sys.argv[1:] = arguments
                runpy.run_module(module, run_name="__main__", alter_sys=True)
            case ["-c", code, *_]:
                exec(code, {"__name__": "__main__"})
            case [script, *_]:
                sys.argv[:] = words
                runpy.run_path(script, run_name="__main__")
    except SystemExit as end:
        if isinstance(end.code, int | None):
            return end.code or 0
        print(end.code, file=sys.stderr)
        return 1
    except BaseException:
        traceback.print_exc()
        return 1
    return 0


def take_over(line):
    """Become the process at the other end, and end if that is killed."""
    for ours, theirs in enumerate(socket.recv_fds(line, 1, 3)[1]):
        os.dup2(theirs, ours)
        os.close(theirs)
    words, environment, folder = marshal.load(line.makefile("rb"))
    os.environ.clear()
    os.environ.update(environment)
    os.chdir(folder)
    if "WARM_UNDRAWN" in environment:
        figure = import_module("stratascope.report.figure").Figure
        figure.svg = lambda self, _: f"<svg><desc>{html.escape(self.caption)}</desc></svg>"
    sys.stdin = os.fdopen(0, closefd=False)
    threading.Thread(target=lambda: line.recv(1) or os._exit(1), daemon=True).start()
    status = run(words)
    atexit._run_exitfuncs()
    sys.stdout.flush()
    sys.stderr.flush()
    line.send(bytes([status]))


def await_command(listener, tests):
    while not select.select([listener], [], [], 1)[0]:
        if os.getppid() != tests:
            sys.exit()


def serve(listener):
    await_command(listener, tests := os.getppid())  # tests without one need no imports
    gc.disable()
    warm_up()
    gc.freeze()
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    while True:
        await_command(listener, tests)
        with listener.accept()[0] as line:
            if not os.fork():
                try:
                    gc.enable()
                    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
                    listener.detach()
                    take_over(line)
                finally:
                    os._exit(0)


if __name__ == "__main__":
    serve(socket.socket(fileno=0))
