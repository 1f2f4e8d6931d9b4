#!/usr/bin/env bash
# A real two-node SLURM on one Debian machine, for tests. Needs root.
# It has network, mount and process namespaces of its own: it reaches nothing, nothing reaches it,
# and the machine's /etc/slurm stays as it is.
#
#   two-nodes.sh install               install the packages, if any is missing
#   two-nodes.sh start DIR             start it, with its state and logs in the new folder DIR
#   two-nodes.sh enter DIR COMMAND...  run a command as on its login node
#   two-nodes.sh stop DIR              stop it and all its jobs
#   two-nodes.sh run COMMAND...        start, enter and stop
set -euo pipefail
SELF=$(realpath "$0")
PATH=$PATH:/usr/sbin:/sbin

fail() {
    echo "error: $*" >&2
    exit 2
}

install_packages() {
    hash slurmctld slurmd sbatch munged ip 2>/dev/null && return
    apt-get update -qq
    DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends \
        slurmctld slurmd slurm-client munge iproute2
}

configuration() {
    cat <<CONF
ClusterName=stratascope-test
SlurmctldHost=$1(127.0.0.1)
SlurmUser=root
AuthInfo=socket=/run/two-nodes/munge.sock
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
StateSaveLocation=/run/two-nodes/state
SlurmdSpoolDir=/run/two-nodes/spool/%n
SlurmctldPidFile=/run/two-nodes/slurmctld.pid
SlurmdPidFile=/run/two-nodes/%n.pid
SlurmctldLogFile=/run/two-nodes/slurmctld.log
SlurmdLogFile=/run/two-nodes/%n.log
ProctrackType=proctrack/linuxproc
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_Core_Memory
SchedulerParameters=sched_interval=1,batch_sched_delay=0
SlurmdParameters=config_overrides
DefMemPerCPU=500
ReturnToService=2
NodeName=n1 NodeHostname=$1 NodeAddr=127.0.0.1 Port=17001 CPUs=2 RealMemory=4000
NodeName=n2 NodeHostname=$1 NodeAddr=127.0.0.1 Port=17002 CPUs=2 RealMemory=4000
PreemptType=preempt/partition_prio
PreemptMode=CANCEL
PartitionName=main Nodes=ALL Default=YES State=UP
PartitionName=urgent Nodes=ALL PriorityTier=2 State=UP
PartitionName=hidden Nodes=ALL Hidden=YES MaxTime=600 State=UP
CONF
}

# The first process in the namespaces. When it ends, the kernel ends all the others.
boot() {
    local here=/run/two-nodes name
    name=$(uname -n)
    cd "$1"
    mkdir -p etc state spool/n1 spool/n2
    configuration "${name%%.*}" >etc/slurm.conf
    echo "127.0.0.1 localhost $name ${name%%.*}" >hosts
    mount -t tmpfs tmpfs /run
    mkdir $here
    mount --bind . $here
    mount --bind etc /etc/slurm
    mount --bind hosts /etc/hosts
    ip link set lo up
    ip address add 127.0.0.2/8 dev lo # with 127.0.0.1 alone, SLURM resolves no address
    mungekey --create --keyfile=$here/munge.key
    munged --force --key-file=$here/munge.key --socket=$here/munge.sock \
        --pid-file=$here/munge.pid --log-file=$here/munge.log --seed-file=$here/munge.seed
    slurmctld
    slurmd -N n1
    slurmd -N n2
    until [[ $(sinfo --noheader --states=idle --format=%D) == 2 ]]; do sleep 0.2; done
    touch ready
    sleep infinity &
    wait
}

start() {
    mkdir "$1"
    setsid env -u SLURM_CONF unshare --net --mount --pid --mount-proc --kill-child \
        bash "$SELF" boot "$1" </dev/null >"$1/boot.log" 2>&1 &
    local holder=$!
    disown
    echo $holder >"$1/pid"
    for _ in {1..600}; do
        [[ -e $1/ready ]] && return
        kill -0 $holder 2>/dev/null || break
        sleep 0.2
    done
    tail "$1"/*.log >&2
    stop "$1"
    fail "SLURM did not start. It needs root, and the right to make namespaces."
}

# Process numbers are reused, so check that this one is still the cluster's.
holder() {
    local pid
    pid=$(cat "$1/pid" 2>/dev/null) && grep -qzxF -- "$1" "/proc/$pid/cmdline" 2>/dev/null && echo "$pid"
}

enter() {
    local pid
    pid=$(holder "$1") || fail "no cluster is running in $1."
    env -u SLURM_CONF nsenter --net="/proc/$pid/ns/net" --mount="/proc/$pid/ns/mnt" \
        --pid="/proc/$pid/ns/pid_for_children" env --chdir="$PWD" "${@:2}"
}

stop() {
    local pid
    if pid=$(holder "$1"); then kill -KILL "$pid"; fi
}

case ${1:-}:$# in
install:1) install_packages ;;
start:2 | stop:2 | boot:2 | enter:[3-9] | enter:??) "$1" "$(realpath "$2")" "${@:3}" ;;
run:[2-9] | run:??)
    scratch=$(mktemp -d)
    trap 'stop "$scratch/slurm"; rm -rf "$scratch"' EXIT
    start "$scratch/slurm"
    enter "$scratch/slurm" "${@:2}"
    ;;
*) fail "use one of:"$'\n'"$(sed -n 's/^#   /  /p' "$SELF")" ;;
esac
