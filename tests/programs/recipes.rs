//! The recipes, against the real mpd, mosquitto and cava. Each starts before its source and
//! before vfdd, and then both restart under it.

use std::ffi::OsString;
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::{env, fs};

use rustix::process::{Pid, Signal, kill_process_group};

use crate::menu::bars;
use crate::support::{ROOT, Rig, Talker, VFDD, example, free_port, text, wait_until};

/// A script and all that it has started.
struct Group(Talker);

impl Drop for Group {
    fn drop(&mut self) {
        let _ = kill_process_group(Pid::from_child(&self.0.process.0), Signal::KILL);
    }
}

/// A bus, and the recipe running on it with nothing else up yet.
fn start(
    recipe: &str,
    board: &str,
    environment: impl Fn(&Rig) -> Vec<(&'static str, OsString)>,
) -> (Rig, Group) {
    let mut rig = Rig::with_bus();
    rig.write_board(board);
    rig.environment = environment(&rig);
    let mut script = rig.command(format!("{ROOT}/examples/{recipe}.sh"));
    script.env("HOME", rig.folder.path()).process_group(0);
    (rig, Group(Talker::spawn(script)))
}

/// As after a reboot, vfdd remembers nothing.
fn restart_afresh(rig: &mut Rig) {
    rig.stop_daemon(Signal::TERM);
    let _none_yet = fs::remove_file(rig.path("state/state.json"));
    rig.start_mock(&[]);
}

/// Five minutes of a 400 Hz square wave in Sun's .au format: 8-bit, 8 kHz, one channel.
fn song() -> Vec<u8> {
    let samples = 300 * 8000;
    let header = [0x2E73_6E64, 24, samples, 2, 8000, 1_u32].map(u32::to_be_bytes);
    [
        header.concat(),
        [[0x40; 10], [0xC0; 10]]
            .concat()
            .repeat(samples as usize / 20),
    ]
    .concat()
}

fn mpc(rig: &Rig, arguments: &[&str]) -> String {
    text(
        &rig.command("mpc")
            .args(arguments)
            .output()
            .expect("mpc")
            .stdout,
    )
}

/// With two songs in its queue.
fn start_mpd(rig: &Rig) -> Talker {
    fs::create_dir_all(rig.path("music")).unwrap();
    for name in ["one.au", "two.au"] {
        fs::write(rig.path("music").join(name), song()).unwrap();
    }
    fs::write(rig.path("Jazz.m3u"), "one.au\n").unwrap();
    fs::write(rig.path("News.m3u"), "two.au\n").unwrap();
    let folder = rig.folder.path().display();
    let config = format!(
        "music_directory \"{folder}/music\"\ndb_file \"{folder}/mpd.db\"\nplaylist_directory \"{folder}\"\n\
         bind_to_address \"{folder}/mpd\"\nzeroconf_enabled \"no\"\n\
         audio_output {{\ntype \"fifo\"\nname \"spectrum\"\npath \"{folder}/fifo\"\n\
         format \"44100:16:2\"\nmixer_type \"software\"\n}}\n"
    );
    fs::write(rig.path("mpd.conf"), config).unwrap();
    let mut mpd = rig.command("mpd");
    mpd.args(["--no-daemon", "mpd.conf"]);
    let mpd = Talker::spawn(mpd);
    wait_until("MPD's songs", || {
        mpc(rig, &["listall"]).lines().count() == 2
    });
    mpc(rig, &["add", "one.au", "two.au"]);
    mpd
}

fn stop(mut server: Talker) {
    server.process.signal(Signal::TERM);
    server.process.wait();
}

#[test]
fn now_playing_is_a_front_panel_for_mpd() {
    let board = example("mock").replace("level = {", "disc = {") + "[key_timing]\nhold_after = 0";
    let (mut rig, _script) = start("now-playing", &board, |rig| {
        vec![("MPD_HOST", rig.path("mpd").into())]
    });
    rig.start_mock(&[]);
    let shows_the_time = |rig: &Rig| rig.tube()[0].chars().nth(2) == Some(':');
    wait_until("the clock", || shows_the_time(&rig));
    let mpd = start_mpd(&rig);
    mpc(&rig, &["volume", "50"]);
    for (key, song) in [("play", "ONE.AU"), ("next", "TWO.AU")] {
        rig.tap(key);
        rig.wait_for_text(song);
    }
    assert!(rig.ctl(&["icon"]).starts_with("play on\npause off"));
    assert_eq!(bars(&rig), [3], "a third of the disc");
    let follow = rig.spawn_ctl(&["show", "--follow"]);
    follow.line_with("TWO.AU");
    rig.ctl(&["mock", "turn", "-3"]);
    follow.line_with("VOL 44");
    rig.tap("play");
    wait_until("the pause icon", || {
        rig.ctl(&["icon"]).starts_with("play off\npause on")
    });

    restart_afresh(&mut rig);
    rig.wait_for_text("TWO.AU");
    stop(mpd);
    wait_until("the clock", || shows_the_time(&rig));
    let _mpd = start_mpd(&rig);
    mpc(&rig, &["play"]);
    rig.wait_for_text("ONE.AU");

    rig.tap("menu");
    rig.wait_for_text("JAZZ");
    rig.ctl(&["mock", "turn", "1"]);
    rig.tap("menu");
    rig.wait_for_text("TWO.AU");
}

#[test]
fn the_desk_clock_shows_a_temperature_while_there_is_one() {
    let (mut rig, _script) = start("desk-clock", &example("mock"), |rig| {
        vec![("SENSOR", rig.path("28-*").into()), ("PERIOD", "1".into())]
    });
    let wait_for_texts = |rig: &Rig, wanted: &[&str]| {
        wait_until(&format!("{wanted:?}"), || {
            let messages = rig.json(&["status"])["messages"].take();
            let mut texts: Vec<_> = messages
                .as_array()
                .unwrap()
                .iter()
                .map(|message| message["text"].as_str().unwrap())
                .collect();
            texts.sort_unstable();
            texts == wanted
        });
    };
    rig.start_mock(&[]);
    wait_for_texts(&rig, &["%H:%M", "%a %d %b"]);
    fs::write(rig.path("28-0316a279"), "-3562\n").unwrap();
    restart_afresh(&mut rig);
    wait_for_texts(&rig, &["%H:%M", "%a %d %b", "-3.6°C"]);
    fs::remove_file(rig.path("28-0316a279")).unwrap();
    wait_for_texts(&rig, &["%H:%M", "%a %d %b"]);
}

#[test]
fn mqtt_goes_both_ways() {
    let port = free_port().to_string();
    let (mut rig, _script) = start("mqtt", &example("mock"), |rig| {
        vec![
            ("MQTT_HOST", "127.0.0.1".into()),
            ("MQTT_PORT", port.clone().into()),
            ("PANEL", "hall".into()),
            ("XDG_CONFIG_HOME", rig.folder.path().into()),
        ]
    });
    let client = |rig: &Rig, program, arguments: &[&str]| {
        let mut command = rig.command(program);
        command
            .args(["-h", "127.0.0.1", "-p", &port])
            .args(arguments);
        command
    };
    let publish = |rig: &Rig, topic: &str, payload: &str| {
        let mut command = client(rig, "mosquitto_pub", &["-r", "-t", topic, "-m", payload]);
        wait_until("the broker", || command.output().unwrap().status.success());
    };
    let start_broker = |rig: &Rig| {
        fs::write(
            rig.path("broker.conf"),
            format!("listener {port} 127.0.0.1\nallow_anonymous true\n"),
        )
        .unwrap();
        let mut command = rig.command("/usr/sbin/mosquitto");
        command.args(["-c", "broker.conf"]);
        Talker::spawn(command)
    };
    rig.start_mock(&[]);
    let broker = start_broker(&rig);
    publish(&rig, "vfdd/attic/set/text", "NOT OURS");
    publish(&rig, "vfdd/hall/set/text", "--id $(x)\nB");
    rig.wait_for_text("--ID $(X) B");
    restart_afresh(&mut rig);
    rig.wait_for_text("--ID $(X) B");

    stop(broker);
    let _broker = start_broker(&rig);
    publish(&rig, "vfdd/all/set/icon/play", "ON");
    publish(&rig, "vfdd/all/set/brightness", "15");
    wait_until("both", || {
        rig.ctl(&["brightness"]) == "15\n" && rig.ctl(&["icon"]).starts_with("play on")
    });

    publish(&rig, "vfdd/hall/listening", "yes");
    let listener = Talker::spawn(client(&rig, "mosquitto_sub", &["-v", "-t", "vfdd/hall/#"]));
    listener.line_with("listening");
    rig.tap("next");
    listener.line_with("vfdd/hall/key/next press");
    rig.ctl(&["mock", "turn", "1"]);
    listener.line_with("vfdd/hall/knob 1");
}

/// A PATH whose first cava hears nothing and falls asleep, as 0.7.4 sometimes does.
fn path_with_one_deaf_cava(rig: &Rig) -> OsString {
    let script = "#!/bin/sh\n\
                  [ -e was-deaf ] && exec /usr/bin/cava \"$@\"\n\
                  touch was-deaf; echo '0;0;0;0;0;0;0;'; exec sleep 600\n";
    fs::write(rig.path("cava"), script).unwrap();
    fs::set_permissions(rig.path("cava"), fs::Permissions::from_mode(0o755)).unwrap();
    let programs = Path::new(VFDD).parent().unwrap();
    env::join_paths([rig.folder.path(), programs, Path::new("/usr/bin")]).unwrap()
}

#[test]
fn cava_moves_the_bars_while_mpd_plays() {
    let (mut rig, _script) = start("spectrum", &example("nju3426-spectrum"), |rig| {
        vec![
            ("MPD_HOST", rig.path("mpd").into()),
            ("FIFO", rig.path("fifo").into()),
            ("PATH", path_with_one_deaf_cava(rig)),
        ]
    });
    let wait_for_sound = |rig: &Rig, when| {
        wait_until(&format!("a bar {when}"), || {
            bars(rig).iter().any(|lit| *lit > 2)
        })
    };
    let mpd = start_mpd(&rig);
    mpc(&rig, &["play"]);
    rig.start_mock(&[]);
    wait_for_sound(&rig, "at first");
    assert!(rig.path("was-deaf").exists());
    restart_afresh(&mut rig);
    wait_for_sound(&rig, "after vfdd's restart");
    stop(mpd);
    wait_until("silence", || bars(&rig) == [0; 7]);
    let _mpd = start_mpd(&rig);
    mpc(&rig, &["play"]);
    wait_for_sound(&rig, "after MPD's restart");
    rig.assert_no_rule_broken();
}
