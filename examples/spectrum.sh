#!/bin/bash
# A spectrum from cava. METERS names the board's bars, from the bass up. FIFO is where the
# player writes its sound, as 44100:16:2.
meters=${METERS:-b1,b2,b3,b4,b5,b6,b7}
fifo=${FIFO:-/run/mpd/spectrum.fifo}

config=$(mktemp) || exit
trap 'rm -f "$config"' EXIT
trap 'exit' INT TERM
cat >"$config" <<CONFIG
[general]
bars = $(echo "$meters" | tr , '\n' | wc -l)
framerate = 60
sleep_timer = 2
[input]
method = fifo
source = $fifo
[output]
method = raw
raw_target = /dev/stdout
data_format = ascii
ascii_max_range = 100
channels = mono
CONFIG

has_sound() {
    # One whole sample is taken, so that those after it stay in step.
    [[ -p $fifo ]] && (($(timeout --foreground 10 head -c 4 "$fifo" | wc -c)))
}

# cava stops printing after 2 s of silence. On a small Pi its first line may take a while.
until_silence() {
    local levels patience=60
    while read -r -t $patience levels; do
        echo "$levels" || return
        patience=3
    done
}

# cava runs only while there is sound. That also replaces one that hears none of it, which
# version 0.7.4 may do for good if it starts on a busy machine.
while :; do
    if has_sound; then
        exec 3< <(exec cava -p "$config")
        cava=$!
        until_silence <&3 | vfdctl meter "$meters" -
        kill "$cava"
        wait "$cava"
    fi
    sleep 1
done
