#!/bin/sh
# MPD's front panel: the song while it plays and the clock while it is stopped, the volume on
# the knob, the keys play, stop, previous and next, and MPD's playlists on the key menu.
# Needs mpc, which finds the player through MPD_HOST and MPD_PORT.

# Not every tube has every symbol.
if_there() {
    vfdctl "$@" 2>/dev/null
}

show_player() {
    case $(mpc status '%state%' 2>/dev/null) in
    playing) play=on pause=off disc=spin ;;
    paused) play=off pause=on disc=100 ;;
    *) play=off pause=off disc=0 ;;
    esac
    if_there icon play $play
    if_there icon pause $pause
    if_there meter disc $disc
    # Through a pipe, no title can be taken for a flag.
    printf '%s\n' "$(mpc current --format '[[%artist% - ]%title%]|[%name%]|[%file%]' 2>/dev/null)" |
        vfdctl text -
}

change_volume() {
    mpc --quiet volume "$1"
    level=$(mpc volume | tr -dc 0-9)
    vfdctl text "VOL $level" --id volume --priority 80 --timeout 2
}

choose_station() {
    station=$(mpc lsplaylists | sort | vfdctl menu --title Stations -) || return
    mpc --quiet clear && mpc --quiet load -- "$station" >/dev/null && mpc --quiet play
}

# Prints "player" at each change, and whenever MPD has come or gone.
follow_player() {
    while :; do
        until mpc --quiet status 2>/dev/null; do sleep 2; done
        # By then idleloop listens, so that no change falls in between.
        (sleep 0.5 && echo player) &
        mpc idleloop player
        wait
        echo player
    done
}

# While both are up, nothing polls: they sleep until they have a line to print.
{
    follow_player &
    vfdctl watch --persist
} | while read -r event name action; do
    case "$event $name $action" in
    "ready "*) vfdctl clock && show_player ;;
    "player "*) show_player ;;
    "encoder "*) change_volume "$(printf '%+d' $((name * 2)))" ;;
    "key play press") mpc --quiet toggle ;;
    "key stop press") mpc --quiet stop ;;
    "key previous press") mpc --quiet prev ;;
    "key next press") mpc --quiet next ;;
    "key menu press") choose_station & ;;
    esac
done
