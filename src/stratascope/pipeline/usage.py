"""What a step used, in the form of Snakemake's benchmarks.

For a `run:` rule Snakemake would sample all processes together, and slow a short run by a fifth.
"""

import resource
import sys
from datetime import timedelta
from pathlib import Path

from stratascope.files import write_text


def write_benchmark(path: Path, seconds: float) -> None:
    """CPU time includes that of children which have ended, such as a pool of processes."""
    used = [resource.getrusage(who) for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)]
    cpu_seconds = sum(each.ru_utime + each.ru_stime for each in used)
    megabytes = used[0].ru_maxrss / 2 ** (20 if sys.platform == "darwin" else 10)
    columns = {
        "s": f"{seconds:.4f}",
        "h:m:s": str(timedelta(seconds=round(seconds))),
        "max_rss": f"{megabytes:.0f}",
        **dict.fromkeys(("max_vms", "max_uss", "max_pss", "io_in", "io_out"), "NA"),
        "mean_load": f"{100 * cpu_seconds / seconds:.2f}",
        "cpu_time": f"{cpu_seconds:.2f}",
    }
    write_text(path, "".join("\t".join(row) + "\n" for row in (columns, columns.values())))
