#!/usr/bin/env bash
# start.sh DIR [NAME...]: starts a network's replicas and aggregators, and returns when they serve.
exec "$(dirname "${BASH_SOURCE[0]}")/eve" start "$@"
