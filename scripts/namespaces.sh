#!/usr/bin/env bash
# Runs the consortium of docs/consortium.md on four hosts, which are network namespaces, and cuts
# one off for a while. Needs Linux, iproute2 and the right to make namespaces; without them it
# exits with 77. It leaves the machine's own network alone.
set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
eve=$root/scripts/eve
members=(utility north east south)
space=eve$$

if ! ip netns add "$space-switch" 2>/dev/null; then
  echo "Skipped: this needs the right to run 'ip netns add'." >&2
  exit 77
fi
work=$(mktemp -d)
cd "$work"

finish() {
  status=$?
  for k in 0 1 2 3; do
    [ ! -d "${members[k]}/run" ] || "$eve" stop "${members[k]}" >/dev/null &
  done
  wait
  for name in 0 1 2 3 switch; do ip netns delete "$space-$name" 2>/dev/null || true; done
  if [ "$status" = 0 ]; then rm -rf "$work"; else echo "Failed. The logs are in $work." >&2; fi
}
trap finish EXIT

# on K ARGUMENT...: runs eve on member K's host.
on() { ip netns exec "$space-$1" "$eve" "${@:2}"; }
switch() { ip -n "$space-switch" link "$@"; }
# each COMMAND: runs it for every member at once, with the member's number.
each() {
  local k job jobs=()
  for k in 0 1 2 3; do
    "$1" "$k" &
    jobs+=($!)
  done
  for job in "${jobs[@]}"; do wait "$job"; done
}
# eventually COMMAND...: tries until it succeeds, for two minutes.
eventually() {
  local deadline=$((SECONDS + 120))
  until "$@"; do
    ((SECONDS < deadline)) || { echo "Never happened: $*" >&2; return 1; }
    sleep 1
  done
}
# height K REPLICA: that replica's height as member K sees it, or nothing.
height() {
  { on "$1" status "${members[$1]}" --json 2>/dev/null || true; } |
    sed -n "s/.*\"id\":$2,\"up\":true,\"height\":\([0-9]*\).*/\1/p"
}
is_dispatched() { [[ $(on 1 dispatch --as home --wait --json) == *'"dispatched":true'* ]]; }
has_caught_up() {
  local now
  now=$(height 1 2)
  ((${now:-0} >= $1))
}

switch add wire type bridge
switch set wire up
for k in 0 1 2 3; do
  ip netns add "$space-$k"
  switch add "port$k" type veth peer name eth0 netns "$space-$k"
  switch set "port$k" master wire up
  ip -n "$space-$k" address add "192.0.2.$((k + 1))/24" dev eth0
  ip -n "$space-$k" link set eth0 up
  ip -n "$space-$k" link set lo up
done

"$eve" --help >/dev/null
make_keys() { "$eve" org init "${members[$1]}" --name "agg$1" --replica "192.0.2.$(($1 + 1)):7400" </dev/null; }
join() { "$eve" org join "${members[$1]}" genesis.json && on "$1" start "${members[$1]}"; }
each make_keys
"$eve" genesis make "$root/config/trial.json" ./*/*.public.json
each join

printf 'id,bus,asset\ngrid,1,grid\n' >grid.csv
printf 'id,bus,asset,limit_kw\nhome,3,load,25\n' >home.csv
on 0 enroll --as utility/admin grid.csv
on 0 bid --as grid "$root/config/bids/grid.json" --standing
on 0 deposit --as utility/admin agg1 1000
on 1 enroll --as north/admin home.csv
on 1 deposit --as north/aggregators/agg1 home 50

echo "Cutting off east, with its replica and its aggregator."
switch set port2 down
on 1 bid --as home --load-kw 1.5 --standing
eventually is_dispatched
ahead=$(height 1 1)
behind=$(height 2 2)
echo "The market ran on: the others are at block $ahead, and east at $behind."
((behind < ahead))

switch set port2 up
eventually has_caught_up "$ahead"
echo "East has caught up."

stop() { "$eve" stop "${members[$1]}"; }
each stop
mkdir replicas
for k in 0 1 2 3; do mv "${members[k]}/replicas/$k" replicas/; done
"$eve" audit .
