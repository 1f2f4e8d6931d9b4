"""A run on behalf of the Python API: python -m stratascope.pipeline OUT CORES < STUDY."""

import pickle
import sys
from pathlib import Path

from stratascope.errors import InputError, StratascopeError, describe
from stratascope.machine import start_process
from stratascope.pipeline.launch import launch
from stratascope.pipeline.server import Server
from stratascope.pipeline.signals import INTERRUPTED, interrupt_once, stop_without

if __name__ == "__main__":
    start_process()
    out = Path(sys.argv[1])
    server = Server.for_run(out)
    try:
        from stratascope.study import Study

        text, files = pickle.load(sys.stdin.buffer)
        study = Study.model_validate_json(text).read_from(files)
        interrupt_once(server.stop)
        stop_without(sys.stdin.fileno())
        launch(study, out, int(sys.argv[2]), None, server)
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
    except (StratascopeError, OSError) as error:
        print(describe(error), file=sys.stderr)
        sys.exit(3 if isinstance(error, InputError) else 2)
    finally:
        server.stop()
