//! `vfdctl menu`, and several meters or icons at once.

use std::io::Write;

use rustix::process::Signal;

use crate::support::*;

fn ask(rig: &Rig, arguments: &[&str]) -> Talker {
    let menu = rig.spawn_ctl(&[&["--session", "menu"], arguments].concat());
    rig.wait_for_text("JAZZ");
    menu
}

#[test]
fn the_knob_and_one_key_choose_and_reach_nobody_else_meanwhile() {
    let rig = Rig::mock(&format!(
        "{}[key_timing]\nhold_after = 0\nrepeat_after = 0",
        example("mock")
    ));
    let watch = rig.watch();
    let mut menu = ask(&rig, &["Jazz", "News", "Off"]);
    assert!(rig.ctl_fails(1, &["menu", "A"]).contains("another menu"));
    rig.ctl(&["clear"]);
    rig.ctl(&["mock", "turn", "1"]);
    rig.wait_for_text("NEWS");
    rig.tap("play menu");
    assert_eq!(menu.line(), "News");
    assert!(menu.process.wait().success());
    assert_eq!(rig.tube()[0], "");
    rig.ctl(&["mock", "turn", "-1"]);
    assert_eq!(
        [watch.line(), watch.line(), watch.line()],
        ["key play press", "key play release", "encoder -1"]
    );
}

#[test]
fn a_menu_ends_with_a_long_press_its_time_its_caller_or_the_daemon() {
    let mut rig = Rig::mock(&example("mock"));
    let mut held = ask(&rig, &["News", "Jazz", "--selected", "Jazz"]);
    rig.ctl(&["mock", "key", "menu", "press"]);
    assert_eq!(held.process.wait().code(), Some(1));
    rig.ctl(&["mock", "key", "menu", "release"]);
    assert_eq!(
        rig.ctl_fails(1, &["--session", "menu", "A", "--timeout", "50ms"]),
        ""
    );

    drop(ask(&rig, &["Jazz"]));
    rig.wait_for_text("VFDD READY");

    let mut piped = rig.spawn_ctl(&["menu", "-"]);
    writeln!(piped.process.0.stdin.take().unwrap(), "Jazz\r\n\r\nNews").unwrap();
    rig.wait_for_text("JAZZ");
    rig.stop_daemon(Signal::TERM);
    assert_eq!(piped.process.wait().code(), Some(1));
}

#[test]
fn a_menu_that_cannot_be_worked_is_refused() {
    let rig = Rig::mock(&example("ml9209"));
    assert!(rig.ctl_fails(1, &["menu", "A"]).contains("`enter`"));
    assert!(rig.ctl_fails(1, &["menu", "-"]).contains("at least one"));
    assert!(
        rig.ctl_fails(1, &["menu", &"x".repeat(257)])
            .contains("256")
    );
}

pub fn bars(rig: &Rig) -> Vec<u64> {
    let meters = rig.json(&["show"])["meters"].take();
    meters
        .as_array()
        .unwrap()
        .iter()
        .map(|meter| meter["lit"].as_u64().unwrap())
        .collect()
}

#[test]
fn several_meters_or_icons_change_together_or_not_at_all() {
    let rig = Rig::mock(&example("nju3426-spectrum"));
    rig.ctl(&["meter", "b1,b2,b3", "100", "50,25"]);
    assert!(rig.ctl_fails(1, &["meter", "b1,b9", "0"]).contains("b9"));
    assert!(
        rig.ctl_fails(2, &["meter", "b1,b2,b3", "0", "0"])
            .contains("3 meters")
    );
    assert_eq!(bars(&rig), [8, 4, 2, 0, 0, 0, 0]);

    rig.ctl(&["icon", "play"]);
    rig.ctl(&["icon", "play,pause", "toggle"]);
    for state in ["on", "blink"] {
        rig.ctl_fails(1, &["icon", "play,eject", state]);
    }
    assert_eq!(rig.ctl(&["icon"]), "play off\npause on\n");
}

#[test]
fn frames_that_piled_up_behind_a_stalled_daemon_are_skipped() {
    let rig = Rig::mock(&example("nju3426-spectrum"));
    let mut pipe = rig.spawn_ctl(&["meter", "b1,b2", "-"]);
    let mut stdin = pipe.process.0.stdin.take().unwrap();
    writeln!(stdin, "25;25;").unwrap();
    wait_until("the first frame", || bars(&rig)[0] == 2);
    let frames = || {
        rig.busctl("call", "Mock", &["Counters"])[0]["frames"]
            .as_u64()
            .unwrap()
    };
    let before = frames();
    rig.signal(Signal::STOP);
    writeln!(stdin, "{}50;100;", "0;100;\n100;0;\n".repeat(1000)).unwrap();
    std::thread::sleep(std::time::Duration::from_secs(1));
    rig.signal(Signal::CONT);
    drop(stdin);
    assert!(pipe.process.wait().success());
    assert_eq!(bars(&rig)[..2], [4, 8]);
    assert!(frames() - before < 100);
}
