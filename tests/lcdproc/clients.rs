//! Other people's clients, unchanged.

use std::io::Write;

use crate::peers::{Client, tool};
use crate::support::{Process, ROOT, Rig, Talker, wait_until};
use crate::{DOT_MATRIX, start};

/// As docs/lcdproc.md has it.
pub const ONLY_THE_CLOCK: [&str; 7] = ["N", "!C", "!I", "!M", "!L", "!T", "!A"];

/// With Debian's configuration.
pub fn lcdproc(rig: &Rig, port: u16, screens: &[&str]) -> Process {
    let mut command = rig.command(tool("debian/usr/bin/lcdproc"));
    command
        .args(["-f", "-s", "127.0.0.1", "-p", &port.to_string(), "-c"])
        .arg(tool("debian/etc/lcdproc.conf"));
    Process::spawn(command.args(screens))
}

#[test]
fn debians_client_shows_its_clock_until_it_is_killed() {
    let (rig, port) = start(DOT_MATRIX, "");
    let client = lcdproc(&rig, port, &ONLY_THE_CLOCK);
    wait_until("a clock", || {
        assert!(!rig.tube()[0].contains("CPU"));
        rig.tube()[0].replace(|c: char| c.is_ascii_digit(), "0") == "     00:00"
    });
    drop(client);
    rig.wait_for_text("base");
    rig.assert_no_rule_broken();
}

#[test]
fn debians_clients_screens_take_turns() {
    let (rig, port) = start(DOT_MATRIX, "");
    let _client = lcdproc(&rig, port, &["C", "A", "!I", "!M", "!L", "!T", "!N"]);
    wait_until("the CPU screen", || rig.tube()[0].starts_with("CPU ["));
    wait_until("the credits", || rig.tube()[0].starts_with("LCDPROC 0.5."));
}

#[test]
fn pylcddc_adds_updates_and_deletes_screens() {
    let (rig, port) = start(DOT_MATRIX, "");
    let mut command = rig.command(tool("venv/bin/python"));
    command
        .arg(format!("{ROOT}/tests/lcdproc/player.py"))
        .arg(port.to_string());
    let mut player = Talker::spawn(command);
    for (report, shown) in [
        ("16x1", "▶ Play \"Heroes\""),
        ("updated", "▶ Next song"),
        ("alert", "Vol ███"),
        ("deleted", "▶ Next song"),
    ] {
        player.line_with(report);
        assert_eq!(rig.tube(), [shown]);
        writeln!(player.process.0.stdin.as_ref().unwrap()).unwrap();
    }
    assert!(player.process.wait().success());
    rig.wait_for_text("base");
}

#[test]
fn a_latin1_title_with_bare_quotes_may_arrive_a_byte_at_a_time() {
    let (rig, port) = start(DOT_MATRIX, "");
    let mut client = Client::showing(port, "");
    for byte in b"widget_set s w 1 1 \"20\xB0 \"Caf\xE9\"\"\n" {
        client.write([*byte]);
    }
    assert_eq!(client.reply(), "success");
    assert_eq!(rig.tube(), ["20° \"Café\""]);
}

#[test]
fn kodi_s_single_byte_cyrillic_is_read_by_the_board_s_charset() {
    for (charset, bytes) in [
        ("cp1251", b"\xCA\xE8\xED\xEE"),
        ("KOI8-R", b"\xEB\xC9\xCE\xCF"),
    ] {
        let (rig, port) = start(DOT_MATRIX, &format!("charset = '{charset}'"));
        let mut client = Client::showing(port, "");
        client.write([b"widget_set s w 1 1 ", &bytes[..], b"\n"].concat());
        assert_eq!(client.reply(), "success");
        assert_eq!(rig.tube(), ["Кино"]);
    }
}

#[test]
fn a_title_reads_the_same_from_lcdproc_as_from_vfdctl() {
    let (rig, port) = start(DOT_MATRIX, "");
    for title in ["שלום 88 (עולם)", "ｽｰﾊﾟｰ 🔥 夜に"] {
        rig.ctl(&["text", title, "--id", "title", "--priority", "90"]);
        let cells = || rig.json(&["show"])["fields"][0]["cells"].take();
        let wanted = cells();
        let mut client = Client::showing(port, title);
        client.run("screen_set s -priority input");
        rig.ctl(&["hide", "title"]);
        wait_until(title, || cells() == wanted);
    }
}
