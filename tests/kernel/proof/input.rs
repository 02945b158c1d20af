//! A simulated chip answers on the guest's MISO and INT lines.

use crate::rig::{Guest, Panel, SPI, Wiring, board, eventually, guest};

fn start(guest: &mut Guest, bus: &str) -> Panel {
    let panel = guest.attach(Wiring::msm9223());
    guest.start(&format!(
        "refresh = 0
        text = '123'
        [bus]
        gpiochip = '9030000.pl061'
        {bus}
        [[chip]]
        model = 'msm9223'
        cs = 3
        int = 5
        grids = 3
        [[field]]
        name = 'digits'
        kind = '7seg'
        segments = {{ a = 1, b = 2, c = 3, d = 4, e = 5, f = 6, g = 7 }}
        cells = [1, 2, 3]
        [keys]
        play = {{ row = 2, col = 3, code = 'KEY_PLAYPAUSE' }}
        stop = {{ row = 1, col = 1, code = 'KEY_STOPCD', hold_code = 'KEY_EJECTCD' }}
        [encoder]
        steps_per_detent = 1
        codes = ['KEY_VOLUMEDOWN', 'KEY_VOLUMEUP']"
    ));
    assert_eq!(panel.text(), "123");
    panel
}

fn set_play(panel: &Panel, down: bool) {
    panel.bench(|bench| bench.set_key(0, 2, 3, down)).unwrap();
}

fn an_edge_on_int_becomes_a_signal(guest: &mut Guest, bus: &str) {
    // The listener is outside the group: signals reach every local user.
    guest.start_job(
        "signals",
        "--uid outsider dbus-monitor --system interface=io.vfdd1.Input",
    );
    eventually(
        || guest.run("cat /tmp/signals").contains("NameAcquired"),
        true,
    );
    let panel = start(guest, bus);
    let mut heard = || guest.run("sed -n '/member=Key/,$ s/^ *string //p' /tmp/signals | xargs");

    let frames = || panel.bench(|bench| bench.counters(0).frames);
    // The wire falls silent, so only INT can cause the next read.
    let traffic = || {
        let before = frames();
        assert_eq!(heard(), "");
        frames() - before
    };
    eventually(traffic, 0);

    set_play(&panel, true);
    eventually(|| heard().starts_with("play press"), true);
    set_play(&panel, false);
    eventually(|| heard().ends_with("play release"), true);
    eventually(|| panel.bench(|bench| bench.int(0)), false);
    panel.assert_no_rule_broken();
}

#[test]
fn an_edge_on_int_makes_the_daemon_read_the_keys_over_spi() {
    an_edge_on_int_becomes_a_signal(&mut guest(), SPI);
}

#[test]
fn an_edge_on_int_makes_the_daemon_read_the_keys_bit_banged() {
    let mut guest = guest();
    guest.run("rmmod spi_gpio");
    an_edge_on_int_becomes_a_signal(&mut guest, "clock = 0\ndata = 1\ndata_in = 2");
}

/// Key presses and releases from the input device, as `+CODE` and `-CODE`.
fn key_events(guest: &mut Guest) -> String {
    const EV_KEY: &str = "1";
    // An event is 16 bytes of time, then its type, code and value.
    let events = guest.run("od -An -v -w24 -tu2 /tmp/events");
    let key = |event: &str| match event.split_whitespace().collect::<Vec<_>>()[..] {
        [.., EV_KEY, code, "1", _] => Some(format!("+{code}")),
        [.., EV_KEY, code, "0", _] => Some(format!("-{code}")),
        _ => None,
    };
    events.lines().filter_map(key).collect::<Vec<_>>().join(" ")
}

#[test]
fn keys_and_the_knob_arrive_at_a_linux_input_device() {
    let mut guest = guest();
    let panel = start(&mut guest, SPI);
    guest.run("udevadm settle; udevadm info /dev/input/event0 | grep ID_INPUT_KEY=1");
    guest.start_job("events", "-p StandardInput=file:/dev/input/event0 cat");

    // KEY_VOLUMEUP is 115, KEY_VOLUMEDOWN 114 and KEY_PLAYPAUSE 164.
    panel.bench(|bench| bench.turn(0, true)).unwrap();
    eventually(|| key_events(&mut guest), "+115 -115");
    panel.bench(|bench| bench.turn(0, false)).unwrap();
    eventually(|| key_events(&mut guest), "+115 -115 +114 -114");
    set_play(&panel, true);
    eventually(|| key_events(&mut guest), "+115 -115 +114 -114 +164");
    set_play(&panel, false);
    eventually(|| key_events(&mut guest), "+115 -115 +114 -114 +164 -164");

    // A long press sends KEY_EJECTCD, 161, and never its short code.
    for (down, last) in [(true, "-164 +161"), (false, "-164 +161 -161")] {
        panel.bench(|bench| bench.set_key(0, 1, 1, down)).unwrap();
        eventually(|| key_events(&mut guest).ends_with(last), true);
    }
}

#[test]
fn a_pt6312_shows_text_and_its_keys_are_read_over_spi() {
    let mut guest = guest();
    let panel = guest.attach(Wiring::pt6312());
    guest.start(&board("refresh = 0\ntext = 'HELP'", SPI).replace("ml9209", "pt6312"));
    assert_eq!(panel.text(), "HELP");
    guest.start_job("keys", "vfdctl watch");
    let mut heard = || guest.run("cat /tmp/keys");
    eventually(|| heard().contains("watching"), true);
    for (down, action) in [(true, "key r2c3 press"), (false, "key r2c3 release")] {
        set_play(&panel, down);
        eventually(|| heard().contains(action), true);
    }
    assert_eq!(
        guest.run("grep -cv 'r2c3\\|watching' /tmp/keys || true"),
        "0"
    );
    panel.assert_no_rule_broken();
    guest.run("systemctl stop vfdd");
}
