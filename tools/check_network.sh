#!/bin/bash
# check_network.sh [N]: runs four ranks over TCP on N particles, each in a network namespace of its
# own. It kills a rank, or cuts its link, in mid-step and in mid-checkpoint, and each time resumes to
# the bytes of an unbroken run. Call it through `make check-network`, as root. It needs MPICH.
set -Eeuo pipefail
trap 'echo "FAILED  line $LINENO of $0: $BASH_COMMAND" >&2' ERR
shopt -s nullglob

count=${1:-40000}
export PATH=$PWD:$PATH space=galsim-net-$$
scratch=$(mktemp -d)
subnet=10.213.0
end_all() {
  for name in switch 1 2 3 4; do
    ip netns pids "$space-$name" | xargs -r kill -KILL 2>/dev/null || true
  done
}
clean_up() {
  end_all
  for name in switch 1 2 3 4; do ip netns delete "$space-$name"; done
  rm -rf "$scratch"
}
for name in switch 1 2 3 4; do ip netns add "$space-$name"; done
trap clean_up EXIT
cd "$scratch"

switch() { ip -netns "$space-switch" "$@"; }
switch link add eth0 type bridge
switch address add $subnet.254/24 dev eth0
for device in lo eth0; do switch link set $device up; done
for host in 1 2 3 4; do
  switch link add "port$host" type veth peer eth0 netns "$space-$host"
  switch link set "port$host" master eth0 up
  ip -netns "$space-$host" address add "$subnet.$host/24" dev eth0
  for device in lo eth0; do ip -netns "$space-$host" link set $device up; done
done

# This stands in for rsh.
cat >enter <<'END'
#!/bin/sh
host=${1##*.}
shift
exec ip netns exec "$space-$host" sh -c "$*"
END
cat >rank <<'END'
#!/bin/sh
echo $$ >"pid.$PMI_RANK"
exec gal "$@" --threads 1
END
chmod +x enter rank
on_four() {
  UCX_TLS=tcp,self UCX_NET_DEVICES=eth0 ip netns exec "$space-switch" timeout --kill-after=5 120 mpirun.mpich \
    -launcher rsh -launcher-exec "$scratch/enter" -iface eth0 \
    -hosts $subnet.1,$subnet.2,$subnet.3,$subnet.4 -n 4 "$scratch/rank" "$@" </dev/null
}
start() { on_four run start.hdf5 --until 1 --interval 0.125 --accuracy 1e-2 "$@"; }

is_in() {
  local unfinished=(.*.tmp)
  [ -e saved.hdf5 ] || return 1
  if [ "$1" = checkpoint ]; then [ ${#unfinished[@]} -gt 0 ]; else [ ${#unfinished[@]} = 0 ]; fi
}

# Holds the third rank until the others wait for it, to be sure of where they are.
hold_in() {
  while kill -0 "$job"; do
    is_in "$1" || continue
    kill -STOP "$(cat pid.2)"
    sleep 1
    ! is_in "$1" || return 0
    kill -CONT "$(cat pid.2)"
  done
  echo "the run ended too soon; try a larger N" >&2
  false
}

kill_rank() {
  kill -KILL "$(cat pid.2)"
  local status=0
  wait "$job" || status=$?
  [ $status != 0 ] && [ $status != 124 ] && [ $status != 137 ] # those of timeout
}

# TCP waits for a link to come back, so it is a scheduler's time limit that ends such a job.
cut_link() {
  switch link set port3 down
  kill -CONT "$(cat pid.2)"
  sleep 5
  end_all
  wait "$job" || true
  switch link set port3 up
}

gal generate hernquist -n "$count" -o start.hdf5
start -o whole.hdf5 >whole.log 2>&1 || { cat whole.log >&2 && false; }
sent=$(ip netns exec "$space-3" cat /sys/class/net/eth0/statistics/tx_bytes)
[ "$sent" -gt $((8 * count)) ] # the particles did cross the network

for fault in kill_rank cut_link; do
  for moment in step checkpoint; do
    rm -f saved.hdf5 end.hdf5 .*.tmp
    start -o end.hdf5 --checkpoint saved.hdf5 >broken.log 2>&1 &
    job=$!
    hold_in $moment
    $fault
    test ! -e end.hdf5
    on_four resume saved.hdf5 >resumed.log 2>&1 || { cat resumed.log >&2 && false; }
    cmp whole.hdf5 end.hdf5
    echo "network: after $fault in mid-$moment, the run resumes to the bytes of an unbroken one"
  done
done
