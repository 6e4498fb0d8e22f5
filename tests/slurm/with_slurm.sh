#!/usr/bin/env bash
# Runs a command beside a one-node Slurm, in a network namespace that has loopback only. Needs root.
set -euo pipefail
if [ -z "${SLURM_TEST_NAMESPACE:-}" ]; then
  SLURM_TEST_NAMESPACE=1 exec unshare --net --uts bash "$0" "$@"
fi
hostname localhost
ip link set lo up
ip address add 127.0.0.2/8 dev lo  # Slurm's address lookup fails while loopback has only one

home=$(mktemp -d)
chmod 755 "$home"
mkdir "$home/state" "$home/spool"
(umask 277 && head -c 1024 /dev/urandom >"$home/munge.key")
export SLURM_CONF="$home/slurm.conf"
cat >"$SLURM_CONF" <<CONF
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
SlurmdUser=root
AuthType=auth/munge
AuthInfo=socket=$home/munge.sock
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
StateSaveLocation=$home/state
SlurmdSpoolDir=$home/spool
SlurmctldPidFile=$home/controller.pid
SlurmdPidFile=$home/node.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
JobAcctGatherType=jobacct_gather/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
SchedulerParameters=batch_sched_delay=0
ReturnToService=2
NodeName=localhost NodeAddr=127.0.0.1 CPUs=4 RealMemory=8000
PartitionName=debug Nodes=localhost Default=YES MaxTime=INFINITE State=UP
CONF

daemons=()
stop() {
  timeout 20 scancel --partition debug || true
  for _ in $(seq 40); do [ -z "$(timeout 5 squeue --noheader)" ] && break; sleep 1; done
  kill "${daemons[@]}" || true
  wait
  rm -rf "$home"
}
trap stop EXIT

munged --foreground --key-file "$home/munge.key" --socket "$home/munge.sock" \
  --pid-file "$home/munge.pid" --seed-file "$home/munge.seed" >"$home/munge.log" 2>&1 &
daemons+=($!)
for _ in $(seq 100); do [ -S "$home/munge.sock" ] && break; sleep 0.1; done
slurmctld -D >"$home/controller.log" 2>&1 &
daemons+=($!)
slurmd -D >"$home/node.log" 2>&1 &
daemons+=($!)
for _ in $(seq 60); do [ "$(sinfo --noheader --format %t 2>/dev/null)" = idle ] && break; sleep 1; done
[ "$(sinfo --noheader --format %t)" = idle ] || { tail "$home"/*.log; exit 1; }

"$@"
