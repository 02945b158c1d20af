#!/bin/bash
# Joins the panel to an MQTT broker, in both directions; docs/recipes.md lists the topics.
# Needs mosquitto-clients, which read a user name and a password from their own files.
panel=${PANEL:-$HOSTNAME}
broker=(-h "${MQTT_HOST:-localhost}" -p "${MQTT_PORT:-1883}")

# A payload is only ever text or a value: `--` keeps it from being taken for a flag.
apply_messages() {
    while IFS= read -r -d '' topic && IFS= read -r -d '' payload; do
        [[ $payload == - ]] && payload='- '
        case ${topic#vfdd/*/set/} in
        text) vfdctl text -- "$payload" ;;
        notice) vfdctl text --passes 2 --priority 60 -- "$payload" ;;
        alarm) vfdctl text --id alarm --urgent --blink --priority 90 --timeout 60 -- "$payload" ;;
        brightness) vfdctl brightness -- "$payload" ;;
        power) vfdctl power -- "$payload" ;;
        icon/*) vfdctl icon -- "${topic##*/}" "$payload" ;;
        esac </dev/null
    done
}

subscribe() {
    trap 'kill $!; exit' TERM
    while :; do
        mosquitto_sub "${broker[@]}" -F '%t\0%p\0' -N -t "vfdd/$panel/set/#" -t 'vfdd/all/set/#' > >(apply_messages) &
        wait $!
        sleep 2 &
        wait $!
    done
}

publish() {
    mosquitto_pub "${broker[@]}" -t "vfdd/$panel/$1" -m "$2"
}

subscriber=
vfdctl watch --persist | while read -r event rest; do
    case $event in
    ready)
        # A new subscription brings the retained messages again.
        [[ -z $subscriber ]] || kill "$subscriber"
        subscribe &
        subscriber=$!
        ;;
    encoder) publish knob "${rest#+}" ;;
    key | adc) publish "$event/${rest% *}" "${rest##* }" ;;
    esac
done
