import subprocess
import sys

import pandas as pd

from stratascope.pipeline.usage import write_benchmark

SPIN = "import time\nwhile time.process_time() < 0.3: pass"


def test_a_benchmark_counts_the_cpu_time_of_child_processes(tmp_path):
    def cpu_time():
        write_benchmark(tmp_path / "step.tsv", 1.0)
        return pd.read_csv(tmp_path / "step.tsv", sep="\t").cpu_time.item()

    before = cpu_time()
    subprocess.run([sys.executable, "-S", "-c", SPIN], check=True)
    assert cpu_time() - before > 0.29
