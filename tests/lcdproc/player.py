"""A music player's screens, written with pylcddc, which raises on any reply it dislikes.

Takes a port. Prints a line after each step, and waits for one before the next.
"""

import sys

from pylcddc import client, screen, widgets

Values = screen.ScreenAttributeValues


def pause(report: str) -> None:
    print(report, flush=True)
    sys.stdin.readline()


def main(port: int) -> None:
    with client.Client("127.0.0.1", port, timeout=60) as lcd:
        size = lcd.server_information_response
        song = widgets.String("song", 3, 1, 'Play "Heroes"')
        state = widgets.Icon("state", 1, 1, widgets.Icon.IconType.PLAY)
        playing = screen.Screen(
            "playing",
            [state, song],
            heartbeat=Values.Heartbeat.OFF,
            priority=Values.Priority.FOREGROUND,
        )
        lcd.add_screen(playing)
        pause(f"{size.lcd_width}x{size.lcd_height}")

        song.text = "Next song"
        lcd.update_screens([playing])
        pause("updated")

        volume = screen.Screen(
            "volume",
            [widgets.Title("label", "Vol"), widgets.HorizontalBar("level", 5, 1, 15)],
            priority=Values.Priority.ALERT,
        )
        lcd.add_screen(volume)
        pause("alert")

        lcd.delete_screen(volume)
        pause("deleted")


if __name__ == "__main__":
    main(int(sys.argv[1]))
