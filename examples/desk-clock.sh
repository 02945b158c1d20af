#!/bin/bash
# The time, the date and a temperature in turn. SENSOR is a file that holds thousandths of a
# degree; by default that of a DS18B20, which `dtoverlay=w1-gpio` in config.txt provides.
sensor=${SENSOR:-/sys/bus/w1/devices/28-*/temperature}
period=${PERIOD:-60}

show_temperature() {
    local reading
    # shellcheck disable=SC2086 # The name may be a pattern.
    reading=$(cat $sensor 2>/dev/null | head -n 1)
    [[ $reading =~ ^-?[0-9]+$ ]] || return
    LC_ALL=C printf -v reading '%.1f' "${reading}e-3"
    # The timeout takes it away when the sensor has gone, so that no old value stays.
    vfdctl text --id temperature --turn 3 --align center --timeout $((period * 3)) -- "$reading°C"
}

vfdctl watch --persist | grep --line-buffered -x ready | while :; do
    if read -r -t "$period"; then
        vfdctl clock "%H:%M" --id time --turn 10 --align center
        vfdctl clock "%a %d %b" --id date --turn 3 --align center
    elif (($? <= 128)); then
        exit 1
    fi
    show_temperature
done
