#!/usr/bin/env bash
# stop.sh DIR [NAME...]: stops what start.sh started, by the process ids that it recorded.
exec "$(dirname "${BASH_SOURCE[0]}")/eve" stop "$@"
