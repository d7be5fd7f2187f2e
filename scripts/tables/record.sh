#!/usr/bin/env bash
# Rewrites the Delta tables and workbooks that the tests of shared/table read, with the libraries that users write them with.
set -euo pipefail
cd "$(dirname "$0")/../.."

python=$(scripts/python-env.sh tables)/bin/python
out=$(mktemp -d)
trap 'rm -rf "$out"' EXIT
"$python" scripts/tables/delta_tables.py "$out/delta"
"$python" scripts/tables/workbooks.py "$out/workbooks"
tar -czf shared/table/fixtures/recorded.tar.gz --owner=0 --group=0 --sort=name -C "$out" delta workbooks
