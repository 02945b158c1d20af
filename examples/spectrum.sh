#!/bin/sh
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

# The pipe outlasts a restart of vfdd by itself. The loop is for whatever starts late.
while :; do
    [ -p "$fifo" ] && cava -p "$config" | vfdctl meter "$meters" -
    sleep 2
done
