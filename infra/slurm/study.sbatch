#!/usr/bin/env bash
# Runs one study inside a Slurm allocation: Redis on the first node, one silo on every node. See docs/deploy/slurm.md.
#
#   sbatch --nodes=4 --cpus-per-task=32 --time=8:00:00 study.sbatch STUDY OUT [options of "orleans-sim run"]
#
#SBATCH --job-name=orleans-sim
#SBATCH --ntasks-per-node=1
#SBATCH --signal=B:USR1@120
#SBATCH --open-mode=append
#SBATCH --requeue
#SBATCH --no-kill
set -euo pipefail

readonly unfinished=75 # EX_TEMPFAIL: the same command carries on from here.
readonly drain_seconds=45

say() { printf 'study.sbatch: %s\n' "$*" >&2; }
fail() { say "$2"; exit "$1"; }
alive() { [[ -n $1 ]] && kill -0 "$1" 2>/dev/null; }

# Two Redis servers on one folder would corrupt it. File locks often stop at the node, so Slurm says who is still running.
claim_state() {
    local active claim
    touch "$state/jobs/$SLURM_JOB_ID"
    active=$(squeue --noheader --all --user="$(id -u)" --states=RUNNING,COMPLETING,SUSPENDED --format=%A)
    for claim in "$state"/jobs/*; do
        claim=${claim##*/}
        if [[ $claim != "$SLURM_JOB_ID" ]] && grep -qxF "$claim" <<<"$active"; then
            fail 2 "job $claim is using $state. Wait for it, or submit with --dependency=afterany:$claim."
        fi
    done
}

# This node's own address on the way to another. It reads the routing table and sends nothing.
address_towards() { ip -4 -o route get "$1" | sed -n 's/.* src \([0-9.]*\).*/\1/p'; }

first_node_address() {
    local address peer
    if [[ -n ${ORLEANS_SIM_INTERFACE:-} ]]; then
        ip -4 -o address show up dev "$ORLEANS_SIM_INTERFACE" | awk -F '[ /]+' 'NR == 1 { print $4 }'
    elif ((SLURM_JOB_NUM_NODES == 1)); then
        echo 127.0.0.1
    elif address=$(ip -4 -o address show up type ipoib | awk -F '[ /]+' 'NR == 1 { print $4 }') && [[ -n $address ]]; then
        echo "$address"
    else
        peer=$(scontrol show hostnames "$SLURM_JOB_NODELIST" | grep -vxF "$SLURMD_NODENAME" | sed -n 1p)
        peer=$(scontrol show node "$peer" | sed -n 's/.*NodeAddr=\([^ ]*\).*/\1/p')
        address_towards "$(getent ahostsv4 "$peer" | awk 'NR == 1 { print $1 }')"
    fi
}

# Nodes may be shared, so the port is a random one, and another is tried if it is taken. The password is on no command line.
start_redis() {
    local password port
    password=$(od -An -N24 -tx1 /dev/urandom | tr -d ' \n')
    for _ in {1..10}; do
        port=$((20000 + RANDOM % 10000))
        : >"$state/redis.log"
        "$redis_server" - --dir "$state/redis" >>"$state/redis.log" 2>&1 <<<"
            bind $address
            port $port
            requirepass $password
            appendonly yes
            maxmemory-policy noeviction
            save \"\"" &
        redis=$!
        while alive "$redis" && [[ -z $stop ]]; do
            if grep -qi 'ready to accept connections' "$state/redis.log"; then
                connection="$address:$port,password=$password"
                return
            fi
            sleep 0.2 || true
        done
        [[ -z $stop ]] || fail $unfinished "told to stop while Redis was loading. Ask for more time."
        grep -q 'Address already in use' "$state/redis.log" || break
    done
    fail 1 "Redis did not start: $(tail -n 3 "$state/redis.log")"
}

# Runs on every node. The route to Redis puts all silos on one network, whatever each node calls its interface.
# Slurm may deliver a signal twice, and a second SIGTERM cuts a drain short. So the notice is SIGUSR1, passed on once.
# shellcheck disable=SC2317,SC2329 # srun calls it.
silo() {
    trap '' USR1
    "$1" silo --address "$(address_towards "$2")" --threads "${SLURM_CPUS_PER_TASK:-$SLURM_CPUS_ON_NODE}" \
        --port 0 --gateway-port 0 --http-port 0 &
    local pid=$!
    trap 'trap "" USR1; kill "$pid"' USR1
    trap : TERM
    while alive "$pid"; do wait "$pid"; done
    wait "$pid"
}

start_silos() {
    # Some Slurm releases do not hand sbatch's --cpus-per-task on to srun.
    local cores=--whole
    [[ -z ${SLURM_CPUS_PER_TASK:-} ]] || cores=--cpus-per-task=$SLURM_CPUS_PER_TASK
    srun --nodes="$SLURM_JOB_NUM_NODES" --ntasks="$SLURM_JOB_NUM_NODES" --ntasks-per-node=1 "$cores" \
        --job-name=silo --export=ALL --no-kill --kill-on-bad-exit=0 --wait=0 --output="${state//%/%%}/logs/$SLURM_JOB_ID-%t.log" \
        bash -c "$(declare -f alive address_towards silo); silo \"\$@\"" silo "$tool" "$address" &
    silos=$!
}

# Redis goes last, because the silos write their checkpoints to it.
shut_down() {
    local deadline=$((SECONDS + drain_seconds))
    trap '' USR1 TERM INT
    if alive "$client"; then kill "$client" || true; fi
    if alive "$silos"; then
        # srun forwards this signal; a SIGTERM would reach the silos as SIGKILL.
        kill -USR1 "$silos" || true
        while alive "$silos" && ((SECONDS < deadline)); do sleep 0.2 || true; done
        if alive "$silos"; then
            say "the silos did not drain in $drain_seconds s; the last checkpoint stands."
            kill "$silos" || true
        fi
    fi
    if alive "$redis"; then kill "$redis" || true; fi
    wait
    client='' silos='' redis=''
    rm -f "$state/jobs/$SLURM_JOB_ID"
}

[[ -n ${SLURM_JOB_ID:-} && -n ${SLURMD_NODENAME:-} && $# -ge 2 ]] ||
    fail 2 "usage: sbatch --nodes=N --cpus-per-task=N --time=T study.sbatch STUDY OUT [options of 'orleans-sim run']"
study=$1 out=$2
shift 2
tool=$(command -v "${ORLEANS_SIM_COMMAND:-orleans-sim}") || fail 2 "orleans-sim was not found. Set ORLEANS_SIM_COMMAND to its path."
redis_server=$(command -v "${ORLEANS_SIM_REDIS_SERVER:-redis-server}") ||
    fail 2 "redis-server was not found. Set ORLEANS_SIM_REDIS_SERVER to its path."
requeues=${ORLEANS_SIM_REQUEUES:-0}
[[ $requeues =~ ^(0|[1-9][0-9]*)$ ]] || fail 2 "ORLEANS_SIM_REQUEUES is '$requeues'. Give a whole number, such as 5."
# The last task of an array has the array's own id, which would name every task.
job=${SLURM_ARRAY_JOB_ID:-$SLURM_JOB_ID}${SLURM_ARRAY_TASK_ID:+_$SLURM_ARRAY_TASK_ID}
export PATH=$PATH:/usr/sbin:/sbin

# Beside the results and not in them, so that sharing the results shares no key.
state=$(realpath -m -- "${ORLEANS_SIM_STATE:-$(realpath -m -- "$out").cluster}")
mkdir -p "$state"/{jobs,logs,redis}
chmod 700 "$state"

# Settings meant for another cluster would win over this one's file.
unset ORLEANS_SIM_{NAME,REDIS,AZURE,TLS_CA,TLS_CERTIFICATE,TLS_KEY,ADDRESS,CLUSTER}

client='' silos='' redis='' stop=''
trap shut_down EXIT
trap 'stop=time' USR1
trap 'stop=cancelled' TERM INT

claim_state
address=$(first_node_address) || address=''
interfaces=$(ip -4 -o address show up | awk '{ print $2 }' | uniq | xargs)
[[ -n $address ]] || fail 2 "found no IPv4 address for the cluster. Set ORLEANS_SIM_INTERFACE to one of: $interfaces."
start_redis
ORLEANS_SIM_REDIS=$connection "$tool" cluster init "$state" --renew >/dev/null
export ORLEANS_SIM_CLUSTER=$state/cluster.yaml
start_silos
say "Redis is on $address, with $SLURM_JOB_NUM_NODES silo(s). Logs are in $state/logs."
"$tool" run "$study" --cluster "$ORLEANS_SIM_CLUSTER" --out "$out" --connect-timeout 180 "$@" &
client=$!

# The client rides out any outage, so it is for this script to notice one that will not end.
while [[ -z $stop ]] && alive "$client" && alive "$silos" && alive "$redis"; do sleep 1 || true; done
if [[ $stop != cancelled ]] && ! alive "$client"; then
    wait "$client"
    exit
fi
[[ -n $stop ]] || alive "$redis" || fail 1 "Redis stopped. See $state/redis.log; the same command resumes."
[[ -n $stop ]] || fail 1 "every silo stopped. See $state/logs; the same command resumes."

say "draining."
shut_down
if [[ $stop == time ]] && ((${SLURM_RESTART_COUNT:-0} < requeues)); then
    say "out of time; back in the queue."
    scontrol requeue "$job" && exit $unfinished
fi
fail $unfinished "stopped before the end. Submit the same command to resume."
