#!/bin/bash
# check_slurm.sh [N]: runs the job script of docs/cluster.md on N particles under a real Slurm, until
# it ends, and compares the result with an unbroken run. Call it through `make check-slurm`, as root.
# The daemons live in a network namespace that has only loopback.
set -Eeuo pipefail
trap 'echo "FAILED  line $LINENO of $0: $BASH_COMMAND" >&2' ERR

count=${1:-3000}
project=$PWD
scratch=$(mktemp -d)
space=galsim-slurm-$$
daemons=()
inside() { ip netns exec "$space" "$@"; }
clean_up() {
  [ ${#daemons[@]} -lt 3 ] || timeout 10 ip netns exec "$space" scancel --signal=KILL --user=root || true
  kill "${daemons[@]}" 2>/dev/null || true
  wait
  ip netns delete "$space"
  rm -rf "$scratch"
}
ip netns add "$space"
trap clean_up EXIT
cd "$scratch"
chmod 755 .
export PATH=$project:$PATH SLURM_CONF=$scratch/slurm.conf

# within SECONDS COMMAND...: repeats the command until it succeeds.
within() {
  local deadline=$((SECONDS + $1))
  until "${@:2}"; do
    [ $SECONDS -lt "$deadline" ] || { tail -n 20 ./*.log >&2 && return 1; }
    sleep 1
  done
}
node_is_idle() { [ "$(inside sinfo --noheader --format=%t 2>/dev/null)" = idle ]; }
queue_is_empty() { [ -z "$(inside squeue --noheader)" ]; }

start_slurm() {
  inside ip link set lo up
  inside ip address add 127.0.0.2/8 dev lo # without a second one, getaddrinfo() finds no address
  echo CgroupPlugin=cgroup/v1 >cgroup.conf
  cat >slurm.conf <<END
ClusterName=test
SlurmctldHost=$(hostname -s)(127.0.0.1)
AuthInfo=socket=$scratch/munge.socket
StateSaveLocation=$scratch/state
SlurmdSpoolDir=$scratch/spool
SlurmctldPidFile=$scratch/slurmctld.pid
SlurmdPidFile=$scratch/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SlurmdParameters=config_overrides
NodeName=node NodeAddr=127.0.0.1 CPUs=64
PartitionName=all Nodes=node Default=YES
END
  mungekey --keyfile munge.key
  ip netns exec "$space" munged --foreground --force --key-file "$scratch/munge.key" \
    --socket "$scratch/munge.socket" --pid-file "$scratch/munge.pid" \
    --seed-file "$scratch/munge.seed" >munged.log 2>&1 &
  daemons+=($!)
  within 10 test -S munge.socket
  ip netns exec "$space" slurmctld -D >slurmctld.log 2>&1 &
  daemons+=($!)
  ip netns exec "$space" slurmd -D -N node >slurmd.log 2>&1 &
  daemons+=($!)
  within 60 node_is_idle
}

# run_job FOLDER FLAG...: sbatch's flags take the place of the script's own.
run_job() {
  inside sbatch --quiet --nodes=1 --chdir="$1" --output="$scratch/$1.log" --open-mode=append \
    "${@:2}" job.sh
  within 1800 queue_is_empty
}

start_slurm
sed -n '/^#!\/bin\/bash/,/^fi/p' "$project/docs/cluster.md" >job.sh
mkdir parts whole
gal generate plummer -n "$count" -o parts/start.hdf5
cp parts/start.hdf5 whole

# The warning comes as soon as Slurm looks at its clock, which it does twice a minute.
run_job parts --time=2 --signal=USR1@120
grep 'stopped at step' parts.log || { echo "the job was not stopped; try a larger N" >&2 && false; }
test ! -e parts/end.hdf5
run_job parts
run_job whole
grep -q imbalance whole.log # the tasks were the ranks of one run
cmp parts/end.hdf5 whole/end.hdf5
echo "slurm: a job that was stopped and submitted again has the bytes of an unbroken run"
