//! What people type, and what they expect of a clock and of a reboot.

use std::fs;
use std::io::Write;

use rustix::process::Signal;

use crate::support::*;

#[test]
fn text_needs_no_quotes_and_a_time_may_have_a_unit() {
    let rig = Rig::mock(&example("mock"));
    rig.ctl(&["text", "Hello", "World"]);
    assert_eq!(rig.tube()[0], "HELLO WORLD");
    rig.ctl(&["text", "Out", "-5", "--timeout", "1m", "C"]);
    assert_eq!(rig.tube()[0], "OUT -5 C");
    assert!(
        rig.ctl_fails(2, &["text", "A", "--tiemout", "1"])
            .contains("--timeout")
    );
    assert!(
        rig.ctl_fails(2, &["text", "A", "--turn", "1x"])
            .contains("1m")
    );
    assert!(
        rig.ctl_fails(1, &["text", "A", "--passes", "1001"])
            .contains("0 to 1000")
    );
    assert!(rig.ctl_fails(1, &["clock", "off"]).contains("--off"));
}

#[test]
fn one_field_can_be_cleared_and_status_tells_what_is_shown() {
    let rig = Rig::mock(&example("mock"));
    rig.ctl(&["text", "Door", "--id", "door"]);
    rig.ctl(&["clock", "--field", "time"]);
    rig.ctl(&["text", "12", "--field", "time", "--blink"]);
    rig.ctl(&["clear", "--field", "time"]);
    assert_eq!(rig.tube(), ["DOOR", ""]);
    assert!(
        rig.ctl(&["status"])
            .contains("door: on title, priority 50, \"Door\"")
    );
    assert_eq!(
        rig.json(&["status"])["brightness"],
        rig.json(&["show"])["brightness"]
    );
}

#[test]
fn a_line_that_is_too_long_is_refused_and_the_next_is_shown() {
    let rig = Rig::mock(&example("mock"));
    let mut pipe = rig.spawn_ctl(&["text", "-"]);
    let mut stdin = pipe.process.0.stdin.take().unwrap();
    writeln!(stdin, "{}\nNEXT", "x".repeat(17_000)).unwrap();
    pipe.line_with("4096");
    drop(stdin);
    assert!(pipe.process.wait().success());
    assert_eq!(rig.tube()[0], "NEXT");
}

#[test]
fn a_test_goes_by_the_board_in_force_while_the_file_is_half_edited() {
    let rig = Rig::mock(&example("ml9209"));
    rig.write_board("[bus\n");
    assert!(rig.ctl(&["test", "--pace", "0"]).contains("Done"));
}

#[test]
fn a_script_can_wait_for_the_end_of_a_message() {
    let mut rig = Rig::mock(&example("mock"));
    let mut monitor = rig.command("busctl");
    monitor.args(["--address", &rig.bus_address(), "--json=short", "monitor"]);
    let monitor = Talker::spawn(monitor);
    monitor.line_with("Monitoring");
    let notice = "A LONG NOTICE TO BE READ ONCE";
    rig.ctl(&[
        "text", notice, "--passes", "1", "--speed", "60", "--pause", "0", "--id", "n", "--wait",
    ]);
    assert_eq!(rig.tube()[0], "VFDD READY");
    assert!(monitor.line_with("\"Ended\"").contains("[\"n\"]"));

    let mut waiting = rig.spawn_ctl(&["text", "STAYS", "--wait"]);
    rig.wait_for_text("STAYS");
    assert!(waiting.process.0.try_wait().unwrap().is_none());
    rig.stop_daemon(Signal::KILL);
    assert_eq!(waiting.process.wait().code(), Some(1));
}

#[test]
fn the_clock_follows_the_daemon_s_locale() {
    let mut rig = Rig::with_bus();
    rig.environment = vec![
        ("LANG", "en_GB.UTF-8".into()),
        ("LC_TIME", "de_DE.UTF-8".into()),
    ];
    rig.start_daemon(&["--mock"]);
    rig.ctl(&["clock", "%A"]);
    let day = &rig.tube()[0];
    assert!(day.ends_with("TAG") || day == "MITTWOCH", "{day}");
}

#[test]
fn brightness_outlasts_a_reboot_until_the_board_file_s_own_is_edited() {
    let mut rig = Rig::with_bus();
    let card = rig.path("card");
    fs::create_dir(&card).unwrap();
    rig.environment = vec![("STATE_DIRECTORY", card.clone().into())];
    let reboot = |rig: &mut Rig, board: &str| {
        if rig.daemon.is_some() {
            rig.stop_daemon(Signal::TERM);
            fs::remove_file(rig.path("state/state.json")).unwrap();
        }
        rig.write_board(board);
        rig.start_mock(&[]);
        rig.ctl(&["text", "UP"]);
        rig.ctl(&["brightness"])
    };
    let board = example("mock");
    assert_eq!(reboot(&mut rig, &board), "70\n");
    assert_eq!(fs::read_dir(&card).unwrap().count(), 0);
    rig.ctl(&["brightness", "15"]);
    assert_eq!(reboot(&mut rig, &board), "15\n");
    assert_eq!(
        reboot(&mut rig, &format!("brightness = 40\n{board}")),
        "40\n"
    );
    assert_eq!(reboot(&mut rig, &board), "70\n");
    fs::write(card.join("brightness.json"), "{\"bri").unwrap();
    assert_eq!(reboot(&mut rig, &board), "70\n");
    assert!(rig.log().contains("brightness.json"));
}
