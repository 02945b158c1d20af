#!/bin/sh
# The D-Bus interface in one-liners. For the mock, run this with --user.
set -eu

busctl "$@" call io.vfdd1 /io/vfdd1 io.vfdd1.Display SetText s "HELLO"
busctl "$@" call io.vfdd1 /io/vfdd1 io.vfdd1.Display Show 'sa{sv}' "DOORBELL" 2 id s door timeout d 60
busctl "$@" call io.vfdd1 /io/vfdd1 io.vfdd1.Display Hide s door
busctl "$@" call io.vfdd1 /io/vfdd1 io.vfdd1.Display SetIcon sb play true
busctl "$@" set-property io.vfdd1 /io/vfdd1 io.vfdd1.Display Brightness d 40
busctl "$@" get-property io.vfdd1 /io/vfdd1 io.vfdd1.Display Text
busctl "$@" call io.vfdd1 /io/vfdd1 io.vfdd1.Adc Read
