import subprocess
import sys

from stratascope.pipeline.usage import own_usage

SPIN = "import time\nwhile time.process_time() < 0.3: pass"


def test_a_benchmark_counts_the_cpu_time_of_child_processes():
    before = own_usage()["cpu_time"]
    subprocess.run([sys.executable, "-S", "-c", SPIN], check=True)
    assert own_usage()["cpu_time"] - before > 0.29
