#!/usr/bin/env bash
# Reads, writes and follows a tag over REST, with curl and jq.
#
#     examples/tags.sh BUS TAG            prints its value
#     examples/tags.sh BUS TAG VALUE      writes a JSON value: 1200, true, '"text"'
#     examples/tags.sh BUS TAG --follow   prints each change
#
# TTGATE_URL names the gateway, and TTGATE_TOKEN its token.
set -euo pipefail
if (($# < 2)); then
    echo "usage: $0 BUS TAG [VALUE | --follow]" >&2
    exit 2
fi
bus=$1
tag=$(jq -rn --arg name "$2" '$name | @uri')

# call PATH [CURL_OPTION...]. The token goes through a pipe, to keep it out of the process list.
call() {
    curl --silent --show-error --no-buffer --fail-with-body "${@:2}" \
        --header @<(echo "${TTGATE_TOKEN:+Authorization: Bearer $TTGATE_TOKEN}") \
        "${TTGATE_URL:-http://127.0.0.1:8080}/api/v1/$1"
}

# show FILTER: prints a reply through the filter, or says what went wrong.
show() {
    jq --raw-output --unbuffered "if .detail then .detail + \"\n\" | halt_error(1) else $1 end"
}

# A value is only as good as its quality: never show one without the other.
reading='"\(.value)\(if .unit then " " + .unit else "" end) (\(.quality))"'

case ${3-} in
"")
    call "buses/$bus/tags/$tag" | show "$reading"
    ;;
--follow)
    call "stream?topic=$bus/tag/$tag" | sed --unbuffered -n 's/^data: //p; t; /^{/p' |
        show ".payload // empty | $reading"
    ;;
*)
    # Do not add --retry: after a 504 the device may have taken the value.
    call "buses/$bus/tags/$tag" --request PUT --json "{\"value\": $3}" | show .
    ;;
esac
