#!/usr/bin/env bash
# Strikes four replica processes on this machine with one seeded fault after another, under load,
# and checks that every receipt holds. A failed run keeps its logs and stores.
set -euo pipefail

usage() {
  echo "Usage: scripts/chaos.sh [--seed N] [--minutes M]   (default: a random seed, 30 minutes)"
}

seed=$RANDOM$RANDOM
minutes=30
while [ $# -gt 0 ]; do
  case $1 in
    -h | --help) usage; exit 0 ;;
    --seed) [[ ${2:-} =~ ^[0-9]{1,18}$ ]] || { usage >&2; exit 2; }; seed=$2 ;;
    --minutes) [[ ${2:-} =~ ^[0-9]{1,6}$ ]] || { usage >&2; exit 2; }; minutes=$2 ;;
    *) usage >&2; exit 2 ;;
  esac
  shift 2
done

cd "$(dirname "${BASH_SOURCE[0]}")/.."
. client/cli/src/main/package/locale.sh
mvn --batch-mode --quiet -Dquick -DskipTests package >&2 </dev/null

# It runs from a copy, so that a build in the meantime does not disturb it.
work=$(mktemp -d "${TMPDIR:-/tmp}/eve-chaos.XXXXXX")
cp -R client/cli/target/{eve.jar,lib,test-classes} "$work"
if "${JAVA_HOME:+$JAVA_HOME/bin/}java" -XX:+UseSerialGC -Dlogback.configurationFile=replica-log.xml \
  -cp "$work/test-classes:$work/eve.jar" eve.faults.Chaos "$seed" "$minutes" "$work/network"; then
  rm -rf "$work"
else
  echo "The campaign failed. Its logs and stores are in $work/network." >&2
  exit 1
fi
