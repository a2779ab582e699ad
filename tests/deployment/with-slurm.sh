#!/usr/bin/env bash
# Usage, as root: with-slurm.sh COMMAND...
# Runs the command on the login node of a SLURM with accounting and two nodes of two cores. In it,
# `kill_node NAME` cuts a node's power. Everything lives in private network, mount and process
# namespaces, so it reaches no other machine and ends with the command.
set -euo pipefail

if [ $$ != 1 ]; then
  exec unshare --net --mount --uts --pid --fork --mount-proc --kill-child bash "$0" "$@"
fi
PATH=$PATH:/usr/sbin:/sbin

# The executor plugin drops SLURM_CONF before it calls srun, so the config must be in its usual place.
mount -t tmpfs -o mode=755 tmpfs /etc/slurm
mount -t tmpfs -o mode=755 tmpfs /run
state=/run/cluster
mkdir -p /run/munge $state/{controller,node1,node2}
trap '[ $? = 0 ] || tail -n 25 $state/*.log >&2' EXIT

# 192.0.2.0/24 is reserved for examples. No route leads out of it, and no name server is asked.
hostname login
printf '%s\n' "127.0.0.1 localhost" "192.0.2.10 login" "192.0.2.1 node1" "192.0.2.2 node2" >$state/hosts
printf '%s: files\n' passwd group hosts >$state/nsswitch.conf
mount --bind $state/hosts /etc/hosts
mount --bind $state/nsswitch.conf /etc/nsswitch.conf
ip link set lo up
ip link add switch address 02:00:00:00:00:10 up type bridge # or its address would follow its ports'
ip address add 192.0.2.10/24 dev switch

cat >/etc/slurm/slurm.conf <<END
ClusterName=test
SlurmUser=root
SlurmctldHost=login
AccountingStorageType=accounting_storage/slurmdbd
AccountingStorageHost=login
AccountingStorageEnforce=associations
AccountingStoreFlags=job_comment
StateSaveLocation=$state/controller
SlurmdSpoolDir=$state/%n
SlurmdPidFile=$state/%n/slurmd.pid
SlurmdParameters=config_overrides
SlurmdTimeout=20
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_Core_Memory
SchedulerParameters=batch_sched_delay=0,sched_min_interval=0,sched_interval=2
NodeName=node[1-2] CPUs=2 RealMemory=8000
PartitionName=all Nodes=ALL Default=YES State=UP
END
install --mode=600 /dev/stdin /etc/slurm/slurmdbd.conf <<END
DbdHost=login
SlurmUser=root
StorageType=accounting_storage/mysql
StorageHost=127.0.0.1
END

# slurmd loads a cgroup plugin although nothing above uses one. The v2 plugin hands its process id
# to systemd, to which an id from this namespace means another process. The v1 plugin touches
# nothing as it starts, so it serves on hosts of either version.
echo CgroupPlugin=cgroup/v1 >/etc/slurm/cgroup.conf

wait_for() {
  local deadline=$((SECONDS + 120))
  until eval "$1" >/dev/null 2>&1; do
    ((SECONDS < deadline)) || { echo "SLURM did not start: $1" >&2 && exit 1; }
    sleep 0.3
  done
}

mungekey --create --keyfile=$state/munge.key
munged --foreground --force --key-file=$state/munge.key --seed-file=$state/munge.seed \
  >$state/munge.log 2>&1 &
database=(--no-defaults --user=root "--datadir=$state/database" "--tmpdir=$state"
  --innodb-log-file-size=16M --innodb-use-native-aio=0)
mariadb-install-db "${database[@]}" --skip-test-db --skip-name-resolve >$state/database.log 2>&1
mariadbd "${database[@]}" --skip-grant-tables --bind-address=127.0.0.1 --socket=$state/database.socket \
  >>$state/database.log 2>&1 &
wait_for "munge --no-input && mariadb --no-defaults --socket=$state/database.socket --execute='do 1'"
slurmdbd -D >$state/accounting.log 2>&1 &
wait_for "sacctmgr list cluster"
sacctmgr --immediate add cluster test >/dev/null
slurmctld -D >$state/controller.log 2>&1 &
wait_for "scontrol ping | grep -q UP"

for number in 1 2; do
  node=node$number
  ip netns add $node
  ip link add $node master switch up type veth peer name eth0 netns $node
  inside=(nsenter "--net=/run/netns/$node")
  "${inside[@]}" sh -ec "ip link set lo up; ip link set eth0 up; ip address add 192.0.2.$number/24 dev eth0"
  # When the first process of a namespace dies, so do all others: the daemon and its jobs.
  "${inside[@]}" unshare --uts --pid --fork --mount-proc --kill-child \
    bash -c "hostname $node; slurmd -D & wait" >$state/$node.log 2>&1 &
  echo $! >$state/$node/power
  disown
done
wait_for "sinfo --noheader --format='%D %T' | grep -qx '2 idle'"

kill_node() { kill -KILL "$(cat "/run/cluster/$1/power")" && ip link set "$1" down; }
export -f kill_node
"$@"
