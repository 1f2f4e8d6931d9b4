# How stratascope uses SLURM. No result depends on this file.

account: null        # null: your default account
partition: null      # null: the cluster's default partition
options: []          # more sbatch options for every job, such as [--qos=long, --clusters=big]

# Each worker is one job. One that dies or runs out of time is replaced.
workers: 4           # at most this many jobs at once
cores: 1             # of each worker; a core runs one task at a time
memory: 1500M        # of each worker; null if your site forbids --mem
memory_per_cpu: null # such as 1500M, in place of memory, if your site wants --mem-per-cpu
walltime: 01:00:00   # of each worker: minutes, hours:minutes:seconds or days-hours:minutes:seconds

interface: null      # on which workers reach this host, such as ib0; null: the address of its name
worker_interface: null # of the nodes, if it has another name there; null: found by each worker
ports: null          # such as [40000, 40100], if a firewall leaves only those open
start_timeout: 3600  # seconds without any worker before the run gives up
dashboard: null      # a port on 127.0.0.1, such as 8787; needs bokeh
