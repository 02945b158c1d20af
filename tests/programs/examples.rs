//! The scripts in examples/.

use std::fs;
use std::os::unix::process::CommandExt;

use rustix::process::{Pid, Signal, kill_process_group};

use crate::support::{Process, ROOT, Rig, Talker, example, text, wait_until};

#[test]
fn the_busctl_one_liners_work() {
    let rig = Rig::mock(&example("mock"));
    let output = rig
        .command(format!("{ROOT}/examples/busctl.sh"))
        .arg("--user")
        .output()
        .unwrap();
    assert_eq!(
        text(&output.stdout),
        "s \"HELLO\"\nay 6 0 0 0 0 0 0\n",
        "{output:?}"
    );
    assert_eq!(
        (rig.tube()[0].as_str(), rig.ctl(&["brightness"]).as_str()),
        ("HELLO", "40\n")
    );
}

#[test]
fn the_python_client_counts_with_the_knob() {
    let rig = Rig::mock(&example("mock"));
    let counter = Process::spawn(
        rig.command(format!("{ROOT}/examples/counter.py"))
            .arg("--session"),
    );
    rig.wait_for_text("           0");
    rig.ctl(&["mock", "turn", "12"]);
    rig.wait_for_text("          12");
    rig.ctl(&["mock", "key", "stop"]);
    rig.wait_for_text("           0");
    drop(counter);
    rig.wait_for_text("VFDD READY");
}

/// A script and all that it has started.
struct Group(Talker);

impl Drop for Group {
    fn drop(&mut self) {
        let _ = kill_process_group(Pid::from_child(&self.0.process.0), Signal::KILL);
    }
}

/// Five minutes of silence in Sun's .au format: 8-bit, 8 kHz, one channel.
fn silence() -> Vec<u8> {
    let samples = 300 * 8000;
    let header = [0x2E73_6E64, 24, samples, 2, 8000, 1_u32].map(u32::to_be_bytes);
    [header.concat(), vec![0; samples as usize]].concat()
}

#[test]
fn now_playing_is_a_front_panel_for_a_real_mpd() {
    let rig = Rig::mock(&example("mock"));
    fs::create_dir(rig.path("music")).unwrap();
    for song in ["one.au", "two.au"] {
        fs::write(rig.path("music").join(song), silence()).unwrap();
    }
    let folder = rig.folder.path().display();
    let config = format!(
        "music_directory \"{folder}/music\"\ndb_file \"{folder}/mpd.db\"\n\
         bind_to_address \"{folder}/mpd\"\nzeroconf_enabled \"no\"\n\
         audio_output {{\ntype \"null\"\nname \"none\"\nmixer_type \"software\"\n}}\n"
    );
    fs::write(rig.path("mpd.conf"), config).unwrap();
    let mut mpd = rig.command("mpd");
    mpd.args(["--no-daemon", "mpd.conf"]);
    let _mpd = Talker::spawn(mpd);
    let mpc = |arguments: &[&str]| {
        let mut mpc = rig.command("mpc");
        mpc.env("MPD_HOST", rig.path("mpd"))
            .args(arguments)
            .output()
            .expect("mpc")
    };
    wait_until("MPD's songs", || {
        text(&mpc(&["listall"]).stdout).lines().count() == 2
    });
    mpc(&["add", "one.au", "two.au"]);
    mpc(&["volume", "50"]);

    let mut script = rig.command(format!("{ROOT}/examples/now-playing.sh"));
    script.env("MPD_HOST", rig.path("mpd")).process_group(0);
    let script = Group(Talker::spawn(script));
    script.0.line_with("watching");
    let shows_the_time = || rig.tube()[0].chars().nth(2) == Some(':');
    assert!(shows_the_time());

    for (key, song) in [("play", "ONE.AU"), ("next", "TWO.AU")] {
        rig.ctl(&["mock", "key", key]);
        rig.wait_for_text(song);
    }
    let follow = rig.spawn_ctl(&["show", "--follow"]);
    follow.line_with("TWO.AU");
    rig.ctl(&["mock", "turn", "-3"]);
    follow.line_with("VOL 44");
    assert!(text(&mpc(&["volume"]).stdout).contains("44%"));
    follow.line_with("TWO.AU");
    rig.ctl(&["mock", "key", "stop"]);
    wait_until("the clock", shows_the_time);
}
