#!/usr/bin/env bash
# Looks for violations on new seeds: in the simulator, on real processes, and with the fuzzers.
set -euo pipefail

usage() {
  cat <<'TEXT'
Usage: scripts/campaign.sh [--seed S] [--minutes N] [--only simulator|chaos|fuzzers]
       scripts/campaign.sh [--seed S] --schedules N
       scripts/campaign.sh [--seed S] --hunt

  --minutes N    share N minutes (default 30) between the three parts; chaos takes at least one
  --only PART    give them all to one part
  --schedules N  run the simulator alone, for N schedules
  --hunt         take each remedy out in turn; fail unless all forks are found in ten minutes
  --seed S       repeat a run (default: a new seed)
TEXT
}

refuse() {
  echo "campaign.sh: $1" >&2
  usage >&2
  exit 2
}

seed=$(((RANDOM << 30) | (RANDOM << 15) | RANDOM))
minutes='' only='' schedules='' hunt=''
while [ $# -gt 0 ]; do
  case $1 in
    -h | --help) usage; exit 0 ;;
    --hunt) hunt=yes; shift; continue ;;
    --seed) [[ ${2:-} =~ ^[0-9]{1,18}$ ]] || refuse "--seed takes up to 18 digits"; seed=$((10#$2)) ;;
    --minutes) [[ ${2:-} =~ ^[1-9][0-9]{0,5}$ ]] || refuse "--minutes takes 1 to 999999"; minutes=$2 ;;
    --schedules) [[ ${2:-} =~ ^[1-9][0-9]{0,11}$ ]] || refuse "--schedules takes a positive number"; schedules=$2 ;;
    --only) [[ ${2:-} =~ ^(simulator|chaos|fuzzers)$ ]] || refuse "--only takes simulator, chaos or fuzzers"; only=$2 ;;
    *) refuse "there is no option $1" ;;
  esac
  shift 2
done
[[ -z $hunt || -z $minutes$only$schedules ]] || refuse "--hunt goes only with --seed"
[[ -z $schedules || (-z $minutes && ${only:-simulator} = simulator) ]] || refuse "--schedules goes only with --seed"

cd "$(dirname "${BASH_SOURCE[0]}")/.."
. client/cli/src/main/package/locale.sh
work=$(mktemp -d "${TMPDIR:-/tmp}/eve-campaign.XXXXXX")
trap 'rm -rf "$work"' EXIT
unlimited=999999999999

# It runs from a copy, so that a build in the meantime does not disturb it.
build() {
  mvn --batch-mode --quiet -Dquick -DskipTests package >&2 </dev/null &&
    cp -R client/cli/target/{eve.jar,lib} replica/target/test-classes "$work"
}

# Takes a mode, and the most seconds and schedules.
play() {
  "${JAVA_HOME:+$JAVA_HOME/bin/}java" -XX:+UseSerialGC -Dlogback.configurationFile=logback-test.xml \
    -cp "$work/test-classes:$work/eve.jar" eve.replica.ordering.Campaign "$1" "$seed" "$2" "$3"
}

# Each part takes its time in seconds.
simulator() {
  build && play simulate "$1" "${schedules:-$unlimited}"
}

chaos() {
  scripts/chaos.sh --seed "$seed" --minutes $(($1 / 60))
}

fuzzers() {
  # To the fuzzer a seed has 32 bits, and 0 means any.
  mvn --batch-mode --quiet -Dquick verify -pl replica -am -Dtest=none -Dsurefire.failIfNoSpecifiedTests=false \
    -Dit.test='*FuzzIT' -Dfailsafe.failIfNoSpecifiedTests=false \
    -Deve.seed=$((seed % 2147483647 + 1)) -Deve.fuzzSeconds=$(($1 / 2)) </dev/null || {
    echo "The fuzzers' logs, and any input that failed, are in contracts/target and replica/target." >&2
    return 1
  }
}

echo "Seed $seed"
if [ -n "$hunt" ]; then
  build
  play hunt $((600 - SECONDS)) $unlimited
  exit
elif [ -n "$schedules" ]; then
  simulator $unlimited
  exit
fi

minutes=${minutes:-30}
chaos_seconds=$((minutes < 3 ? 60 : minutes / 3 * 60))
other_seconds=$((minutes < 2 ? 10 : (minutes * 60 - chaos_seconds) / 2))
status=0
for part in ${only:-simulator chaos fuzzers}; do
  if [ -n "$only" ]; then
    seconds=$((minutes * 60))
  elif [ "$part" = chaos ]; then
    seconds=$chaos_seconds
  else
    seconds=$other_seconds
  fi
  echo "== $part, $seconds s"
  if ! "$part" "$seconds"; then
    echo "FAILED. To repeat it: scripts/campaign.sh --seed $seed --only $part --minutes $(((seconds + 59) / 60))" >&2
    status=1
  fi
done
exit $status
