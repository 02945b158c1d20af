//! Menus, with keys pressed on the mock and on the real LCDd, and with Debian's own clients.

use std::fs::{self, File};
use std::io::{self, Write};
use std::net::{Ipv4Addr, TcpStream};
use std::{mem, thread};

use crate::clients::{ONLY_THE_CLOCK, lcdproc};
use crate::peers::{Client, Lcdd, tool};
use crate::support::{Process, Rig, pseudo_terminal, wait_until};
use crate::{DOT_MATRIX, start};

/// Each key, and what a VT100 sends for it.
const KEYS: [(&str, &str); 7] = [
    ("menu", "\x1b"),
    ("enter", "\r"),
    ("up", "\x1bOA"),
    ("down", "\x1bOB"),
    ("right", "\x1bOC"),
    ("left", "\x1bOD"),
    ("x", "x"),
];

/// A row of text and the first `keys` of the keys. None repeats, however slow the machine.
fn panel(keys: usize) -> (Rig, u16) {
    let keys = KEYS.iter().take(keys).zip(0..);
    let keys = keys.map(|((name, _), at)| {
        format!(
            "{name} = {{ row = {}, col = {} }}\n",
            at / 5 + 1,
            at % 5 + 1
        )
    });
    let keys: String = keys.collect();
    start(
        &format!(
            "{DOT_MATRIX}[[chip]]\nmodel = 'msm9223'\ncs = 23\nint = 24\n[key_timing]\nrepeat_after = 0\n[keys]\n{keys}"
        ),
        "",
    )
}

/// The same client on LCDd, whose curses driver reads keys from a pseudo-terminal, and on vfdd.
struct Pair {
    rig: Rig,
    _lcdd: Process,
    terminal: File,
    clients: [Client; 2],
}

impl Pair {
    fn start(has_sideways: bool) -> Self {
        let (rig, port) = panel(if has_sideways { 6 } else { 4 });
        let (terminal, slave) = pseudo_terminal();
        let sideways = if has_sideways {
            "LeftKey=Left\nRightKey=Right"
        } else {
            ""
        };
        let (mut command, their_port) = Lcdd::command(
            &rig,
            &format!(
                "Driver=curses\n[curses]\nSize=16x2\n[menu]\nMenuKey=Escape\nEnterKey=Enter\nUpKey=Up\nDownKey=Down\n{sideways}"
            ),
        );
        command.envs([
            ("TERM", "vt100"),
            ("ESCDELAY", "10"),
            ("LINES", "24"),
            ("COLUMNS", "80"),
        ]);
        let lcdd = Process::spawn(command.stdin(slave()).stdout(slave()).stderr(slave()));
        let mut screen = terminal.try_clone().unwrap();
        thread::spawn(move || io::copy(&mut screen, &mut io::sink()));
        wait_until("LCDd", || {
            TcpStream::connect((Ipv4Addr::LOCALHOST, their_port)).is_ok()
        });
        let mut clients = [their_port, port].map(Client::greet);
        clients[0].run("client_add_key -exclusively x");
        Self {
            rig,
            _lcdd: lcdd,
            terminal,
            clients,
        }
    }

    /// Each line is a command, or keys. Returns the events, which are the same on both.
    fn play(&mut self, script: &str) -> String {
        let mut all = Vec::new();
        for line in script.lines().map(str::trim) {
            if line.contains('_') {
                let [theirs, ours] = self.clients.each_mut().map(|client| {
                    let replies = client.ask(line).into_iter();
                    replies
                        .map(|reply| reply.chars().take(4).collect())
                        .collect::<Vec<String>>()
                });
                assert_eq!(ours, theirs, "the replies to {line:?}");
            } else {
                line.split(' ').for_each(|key| self.press(key));
            }
            // LCDd tells of screens only at its next tick.
            let (mut tries, [theirs, ours]) = (0, &mut self.clients);
            wait_until("the events", || {
                theirs.run("");
                ours.run("");
                tries += 1;
                ours.notices.len() == theirs.notices.len() || tries > 500
            });
            let theirs = mem::take(&mut theirs.notices);
            assert_eq!(
                mem::take(&mut ours.notices),
                theirs,
                "the events after {line:?}"
            );
            all.extend(theirs);
        }
        all.join("; ").replace("menuevent ", "")
    }

    /// `x` follows each key, and tells that LCDd has dealt with it.
    fn press(&mut self, key: &str) {
        self.rig.tap(key);
        let (_, sequence) = KEYS.iter().find(|(name, _)| *name == key).unwrap();
        write!(self.terminal, "{sequence}x").unwrap();
        let theirs = &mut self.clients[0];
        while let Some(line) = theirs.line().filter(|line| line != "key x") {
            theirs.notices.push(line);
        }
        theirs.run("");
    }
}

#[test]
fn lists_checkboxes_rings_and_sliders_send_what_lcdd_sends() {
    let events = Pair::start(true).play(
        r#"menu_add_item "" early action
        client_set -name c
        menu_del_item "" nothing
        menu_add_item "" go action Go
        menu_add_item "" go action Again
        menu_add_item nowhere a action
        menu_add_item "" a knob
        menu_add_item "" unseen action -is_hidden true
        menu_add_item "" box checkbox Box -allow_gray true
        menu_add_item "" band ring Band -strings "FM\tAM\tSW" -value 4
        menu_add_item "" sub menu More
        menu_add_item sub vol slider Vol -value 0x60 -stepsize 3
        menu_add_item sub done action Done -menu_result close
        menu_add_item sub off action Off -menu_result quit
        menu_set_item "" go -colour red
        menu_set_item "" go -minvalue 1 -text Start
        menu_set_item "" box -value maybe
        menu_set_item "" sub -next go
        menu_set_item "" go -next missing
        menu_set_item "" missing -text x
        menu_goto missing
        menu_set_main ""
        screen_add s
        screen_set s -priority foreground
        menu enter
        down enter enter enter left
        down enter right left
        down right enter up up down
        enter down enter
        enter up enter
        menu up menu
        menu_set_item "" go -next vol
        menu enter menu
        menu_del_item "" sub
        menu_goto ""
        menu"#,
    );
    for event in [
        "select go",
        "update box gray",
        "update band 2",
        "plus vol 100",
        "minus vol 97",
        "select off; leave sub; listen s",
    ] {
        assert!(events.contains(event), "{event} in {events}");
    }
}

#[test]
fn editors_send_what_lcdd_sends_with_and_without_cursor_keys() {
    let items = r#"client_set -name c
        menu_add_item "" n numeric Number -value 12 -minvalue -50 -maxvalue 50
        menu_add_item "" a alpha Name -value AB -allow_numbers false
        menu_add_item "" ip ip Host -value 10.0.0.1
        menu_set_main """#;
    let events = Pair::start(true).play(&format!(
        "{items}
        menu enter up right up enter
        enter right up menu enter
        down enter right right up left down enter
        enter down enter
        down enter right up enter
        enter menu menu"
    ));
    for event in [
        "update n -22",
        "update a AAA",
        "update a ;",
        "update ip 20.0.0.1",
    ] {
        assert!(events.contains(event), "{event} in {events}");
    }
    let events = Pair::start(false).play(&format!(
        "{items}
        menu enter enter enter down enter enter
        down enter up enter enter enter"
    ));
    assert!(
        events.contains("update n 11") && events.contains("update a BB"),
        "{events}"
    );
}

/// Opens the menu as soon as the client offers one, and goes into the client's.
fn enter_client_menu(rig: &Rig) {
    wait_until("the menu", || {
        rig.tap("menu");
        rig.json(&["status"])["messages"]
            .to_string()
            .contains("menu/")
    });
    rig.tap("enter");
}

#[test]
fn lcdexec_runs_a_command() {
    let (rig, port) = panel(4);
    let config = "[lcdexec]\n[MainMenu]\nEntry=A\nEntry=B\n[A]\nDisplayName=First\nExec=\"touch first\"\n\
        [B]\nDisplayName=Second\nExec=\"touch second\"\n";
    fs::write(rig.path("lcdexec.conf"), config).unwrap();
    let mut lcdexec = rig.command(tool("debian/usr/bin/lcdexec"));
    let _client = Process::spawn(lcdexec.args([
        "-f",
        "-c",
        "lcdexec.conf",
        "-a",
        "127.0.0.1",
        "-p",
        &port.to_string(),
    ]));
    enter_client_menu(&rig);
    rig.wait_for_text("First");
    rig.ctl(&["mock", "turn", "1"]);
    rig.wait_for_text("Second");
    rig.tap("enter");
    wait_until("the command", || rig.path("second").exists());
    assert!(!rig.path("first").exists());
}

#[test]
fn the_lcdproc_client_s_checkboxes_switch_its_screens() {
    let (rig, port) = panel(4);
    let _client = lcdproc(&rig, port, &ONLY_THE_CLOCK);
    wait_until("the clock", || rig.tube()[0].starts_with("     "));
    enter_client_menu(&rig);
    rig.wait_for_text("CPU          off");
    rig.tap("enter");
    rig.wait_for_text("CPU           on");
    rig.tap("menu menu");
    wait_until("the CPU screen", || rig.tube()[0].starts_with("CPU ["));
}
