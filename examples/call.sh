#!/bin/sh
# Fits the pump data on a running service with curl, and predicts for a new pump. Prints two lines of JSON.
set -eu
url="${TEMPERA_URL:-http://127.0.0.1:8080}"

call() {
  curl --silent --show-error --fail-with-body ${TEMPERA_API_KEY:+--oauth2-bearer "$TEMPERA_API_KEY"} "$@"
}

# With Prefer: wait, the answer is the ended job with its result. A longer job is followed at /v1/jobs/ID/events.
job=$(call -H 'Prefer: wait=60' -F data=@examples/pumps.csv -F response=failed -F seed=1 "$url/v1/jobs") ||
  { echo "$job" >&2; exit 1; }
echo "$job"

id=$(echo "$job" | grep -o '"id":"[^"]*"' | head -n 1 | cut -d '"' -f 4)
call -H 'Content-Type: application/json' "$url/v1/jobs/$id/predict" --data '{"data": {"rows": [{
  "age": 12, "vibration": 5.5, "loudness": 78, "temperature": 60, "pressure": 6,
  "flow": 120, "humidity": 50, "voltage": 400, "maker": "C", "site": "north"}]}}'
echo
