#!/usr/bin/env bash
# A real Slurm on this machine alone, apart from any other Slurm or munge on it.
#   folder=$(tests/slurm/cluster.sh start)      # `start accounting` adds the database that limits need
#   export SLURM_CONF=$folder/slurm.conf        # or put $folder/bin first on PATH
#   tests/slurm/cluster.sh stop "$folder"
set -euo pipefail
PATH=$PATH:/usr/sbin
clients=(sacct sacctmgr sbatch scancel scontrol sinfo squeue srun sshare)

fail() {
    echo "cluster.sh: $*" >&2
    exit 2
}

# Tries a command for up to a minute.
eventually() {
    for _ in {1..300}; do
        if "$@"; then return; fi
        sleep 0.2
    done
    return 1
}

check_machine() {
    local program
    for program in munged slurmctld slurmd ss "${clients[@]}" ${accounting:+slurmdbd mariadbd}; do
        command -v "$program" >/dev/null ||
            fail "$program is missing. Run: apt-get install slurm-wlm slurmdbd mariadb-server munge iproute2"
    done
    # Slurm listens on the address of the host's name.
    [[ $(getent ahostsv4 "$(hostname)") == 127.* ]] ||
        fail "the name $(hostname) must resolve to a loopback address. Add it to 127.0.0.1 in /etc/hosts."
}

free_port() {
    local port=$1
    while [[ $(ss -Htan "sport = :$port") ]]; do port=$((port + 1)); done
    echo "$port"
}

configure() {
    local host port client
    host=$(hostname -s) port=$(free_port $((20000 + RANDOM % 10000)))
    mkdir "$folder"/{bin,state,spool}
    (umask 077 && head -c 128 /dev/urandom >"$folder/munge.key")
    cat >"$folder/slurm.conf" <<CONF
ClusterName=threepoint
SlurmctldHost=$host(127.0.0.1)
SlurmctldPort=$port
SlurmdPort=$(free_port $((port + 1)))
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=$(id -un)
SlurmdUser=$(id -un)
# A requeued job waits for cred_expire, which is two minutes by default.
AuthInfo=socket=$folder/munge.socket,cred_expire=10
StateSaveLocation=$folder/state
SlurmdSpoolDir=$folder/spool
SlurmctldPidFile=$folder/slurmctld.pid
SlurmdPidFile=$folder/slurmd.pid
MailProg=/bin/true
MpiDefault=none
# Limits are enforced without cgroups, which a container may lack.
ProctrackType=proctrack/pgid
KillWait=15
TaskPlugin=task/affinity
JobAcctGatherType=jobacct_gather/linux
JobAcctGatherFrequency=2
JobAcctGatherParams=OverMemoryKill
SchedulerParameters=sched_interval=2,bf_interval=2
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SlurmdParameters=config_overrides
PreemptType=preempt/partition_prio
PreemptMode=CANCEL
NodeName=$host NodeAddr=127.0.0.1 CPUs=$(env -u OMP_NUM_THREADS nproc) RealMemory=8000
# A job in urgent pre-empts the jobs in the others.
PartitionName=main Nodes=ALL Default=YES
PartitionName=requeue Nodes=ALL PreemptMode=REQUEUE
PartitionName=urgent Nodes=ALL PriorityTier=2
PartitionName=brief Nodes=ALL MaxTime=1
PartitionName=wide Nodes=ALL MinNodes=2
PartitionName=none Nodes=ALL MaxNodes=0
PartitionName=hidden Nodes=ALL Hidden=YES
PartitionName=closed Nodes=ALL State=DOWN
CONF
    for client in "${clients[@]}"; do
        printf '#!/bin/sh\nSLURM_CONF=%s exec %s "$@"\n' "$folder/slurm.conf" "$(type -ap "$client" | tail -1)" \
            >"$folder/bin/$client"
        chmod +x "$folder/bin/$client"
    done
}

start_accounting() {
    local database port password
    database=$(free_port $((30000 + RANDOM % 2000))) port=$(free_port $((database + 1)))
    password=$(od -An -N16 -tx1 /dev/urandom | tr -d ' ')
    umask 077
    cat >"$folder/user.sql" <<<"GRANT ALL ON slurm.* TO 'slurm'@'127.0.0.1' IDENTIFIED BY '$password';"
    cat >"$folder/slurmdbd.conf" <<CONF
AuthInfo=socket=$folder/munge.socket
DbdHost=$(hostname -s)
DbdAddr=127.0.0.1
DbdPort=$port
CommunicationParameters=NoInAddrAny
SlurmUser=$(id -un)
PidFile=$folder/slurmdbd.pid
LogFile=$folder/slurmdbd.log
StorageType=accounting_storage/mysql
StorageHost=127.0.0.1
StoragePort=$database
StorageUser=slurm
StoragePass=$password
StorageLoc=slurm
CONF
    cat >>"$SLURM_CONF" <<CONF
AccountingStorageType=accounting_storage/slurmdbd
AccountingStorageHost=127.0.0.1
AccountingStoragePort=$port
AccountingStoragePass=$folder/munge.socket
AccountingStorageEnforce=limits,qos
CONF
    local options=(--no-defaults --datadir="$folder/database" --user="$(id -un)" --skip-name-resolve)
    mariadb-install-db "${options[@]}" --skip-test-db >"$folder/mariadbd.log" 2>&1
    mariadbd "${options[@]}" --bind-address=127.0.0.1 --port="$database" --socket="$folder/mariadbd.socket" \
        --pid-file="$folder/mariadbd.pid" --init-file="$folder/user.sql" >>"$folder/mariadbd.log" 2>&1 &
    eventually grep -q "ready for connections" "$folder/mariadbd.log" || fail "the database did not come up."
    (exec -a "$folder/slurmdbd" slurmdbd) >&2 # under a name by which has_ended knows it
    eventually is_listening "$port" || fail "slurmdbd did not come up."
    sacctmgr -i add cluster threepoint >/dev/null
    sacctmgr -i add account lab >/dev/null
    sacctmgr -i add user "$(id -un)" account=lab >/dev/null
}

is_listening() { [[ $(ss -Htln "sport = :$1") ]]; }
node_is_idle() { [[ $("$folder/bin/sinfo" -h -p main -o %T 2>/dev/null) == idle ]]; }
queue_is_empty() { [[ -z $("$folder/bin/squeue" -h 2>/dev/null) ]]; }
# A process id may have passed to another program, which would not name our folder.
has_ended() { ! grep -qsF "$folder/" "/proc/$1/cmdline"; }

start() {
    check_machine
    # Not in TMPDIR: a socket's path must be short, and slurm.conf takes no spaces.
    folder=$(mktemp -d /tmp/threepoint-slurm.XXXXXX)
    trap 'tail "$folder"/*.log >&2 || true; stop' EXIT
    chmod 755 "$folder" # munge insists
    configure
    munged --key-file="$folder/munge.key" --socket="$folder/munge.socket" --pid-file="$folder/munged.pid" \
        --seed-file="$folder/munge.seed" --log-file="$folder/munged.log" >&2
    export SLURM_CONF=$folder/slurm.conf
    if [[ $accounting ]]; then (start_accounting); fi
    slurmctld -f "$SLURM_CONF" -L "$folder/slurmctld.log" >&2
    slurmd -f "$SLURM_CONF" -L "$folder/slurmd.log" >&2
    eventually node_is_idle || fail "the node did not come up."
    trap - EXIT
    echo "$folder"
}

stop() {
    [[ $folder =~ ^/tmp/threepoint-slurm\.[[:alnum:]]{6}$ && -O $folder ]] ||
        fail "'$folder' is not a folder that 'start' printed."
    local daemon pid
    if pid=$(cat "$folder/slurmctld.pid" 2>/dev/null) && ! has_ended "$pid"; then
        "$folder/bin/scancel" --user="$(id -un)" || true
        eventually queue_is_empty || echo "cluster.sh: some jobs have not ended." >&2
    fi
    for daemon in slurmd slurmctld slurmdbd mariadbd munged; do
        if pid=$(cat "$folder/$daemon.pid" 2>/dev/null) && ! has_ended "$pid"; then
            kill "$pid"
            eventually has_ended "$pid" || kill -9 "$pid"
        fi
    done
    rm -r "$folder"
}

case ${1:-}:$# in
start:1 | start:2) accounting=${2:-} && start ;;
stop:2) folder=$2 && stop ;;
*) fail "usage: cluster.sh start [accounting] | stop FOLDER" ;;
esac
