#!/bin/sh
# MPD's front panel: the clock while it is stopped, the song while it plays,
# the volume on the knob, and the keys play, stop, previous and next.
# Needs mpc, which finds the player through MPD_HOST.

song() {
    vfdctl text "$(mpc current --format '[[%artist% - ]%title%]|[%file%]')"
}

volume() {
    mpc --quiet volume "$1"
    level=$(mpc volume | tr -dc 0-9)
    vfdctl text "VOL $level" --id volume --priority 80 --timeout 2
}

vfdctl clock || exit
song

# Nothing polls: both programs sleep until they have a line to print.
{
    mpc idleloop player &
    vfdctl watch
} | while read -r event name action; do
    case "$event $name $action" in
    "player "*) song ;;
    "encoder "*) volume "$(printf '%+d' $((name * 2)))" ;;
    "key play press") mpc --quiet toggle ;;
    "key stop press") mpc --quiet stop ;;
    "key previous press") mpc --quiet prev ;;
    "key next press") mpc --quiet next ;;
    esac
done
