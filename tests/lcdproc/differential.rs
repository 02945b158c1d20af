//! The same scripts to Debian's LCDd and to us. docs/lcdproc.md lists what is left out, and why.

use std::collections::BTreeSet;
use std::mem;

use crate::peers::{Client, Lcdd};
use crate::support::{Rig, wait_until};
use crate::{DOT_MATRIX, start};

struct Pair {
    rig: Rig,
    lcdd: Lcdd,
    /// Two clients, each connected to LCDd and to us.
    clients: [[Client; 2]; 2],
}

impl Pair {
    fn start() -> Self {
        let (rig, port) = start(&DOT_MATRIX.replace("base", ""), "");
        let lcdd = Lcdd::start(&rig, 16);
        let clients = [(); 2].map(|()| [lcdd.port, port].map(Client::greet));
        Self { rig, lcdd, clients }
    }

    /// Compares the replies. A line that starts with `2:` comes from the second client.
    fn send(&mut self, line: &str) {
        let (client, line) = line.strip_prefix("2:").map_or((0, line), |rest| (1, rest));
        let [theirs, ours] = self.clients[client].each_mut().map(|client| {
            let mut replies = client.ask(line);
            let refusals = replies
                .iter_mut()
                .filter(|reply| reply.starts_with("huh? "));
            refusals.for_each(|refusal| refusal.truncate(4));
            replies
        });
        assert_eq!(ours, theirs, "the replies to {line:?}");
    }

    /// Compares the replies, the row and the notices after each line. Returns the rows.
    fn play(&mut self, script: &str) -> BTreeSet<String> {
        let mut rows = BTreeSet::new();
        for line in script.lines().map(str::trim) {
            line.split("; ").for_each(|command| self.send(command));
            self.lcdd.catch_up();
            let row = self.lcdd.next_row().unwrap();
            assert_eq!(self.our_row(), row, "the row after {line:?}");
            rows.insert(row);
            for pair in &mut self.clients {
                let [theirs, ours] = pair.each_mut().map(|client| {
                    client.run("");
                    mem::take(&mut client.notices)
                });
                assert_eq!(ours, theirs, "the notices after {line:?}");
            }
        }
        rows
    }

    /// With bars as the text driver draws them.
    fn our_row(&self) -> String {
        self.rig.tube()[0]
            .replace(['▎', '▍', '▋', '▊', '█'], "-")
            .replace('▄', "|")
    }

    /// Something that moves must go through the same rows on both, of which there are `count`.
    fn film(&mut self, line: &str, count: usize) {
        self.send(line);
        self.lcdd.catch_up();
        let theirs: BTreeSet<_> = (0..20).map(|_| self.lcdd.next_row().unwrap()).collect();
        assert_eq!(theirs.len(), count, "{theirs:?}");
        let mut ours = BTreeSet::new();
        wait_until(&format!("all of {theirs:?}"), || {
            ours.insert(self.our_row());
            assert!(
                ours.is_subset(&theirs),
                "{line}: {ours:?} against {theirs:?}"
            );
            ours == theirs
        });
    }
}

#[test]
fn good_and_bad_commands_get_the_same_replies() {
    let mut pair = Pair::start();
    include_str!("replies.txt")
        .lines()
        .for_each(|line| pair.send(line));
}

#[test]
fn both_want_hello_first_and_close_on_bye() {
    let (rig, port) = start(DOT_MATRIX, "");
    let lcdd = Lcdd::start(&rig, 16);
    for port in [lcdd.port, port] {
        let mut client = Client::connect(port);
        client.write("screen_add s\n");
        assert!(client.reply().starts_with("huh? "));
        client.write("hello\r\n");
        let greeting = "connect LCDproc 0.5.9 protocol 0.3 lcd wid 16 hgt 1 cellwid 5 cellhgt 8";
        assert_eq!(client.reply(), greeting);
        assert_eq!(client.ask("info").len(), 1);
        client.write("bye\n");
        assert_eq!(client.line(), None);
    }
}

#[test]
fn still_widgets_draw_the_same_row() {
    let rows = Pair::start().play(
        r#"screen_add s
        widget_add s a string
        widget_set s a 1 1 Hello
        widget_set s a 3 1 "two words"
        widget_set s a 1 1 {say "hi" \{x\}}
        widget_set s a 1 1 back\\slash\ it
        widget_set s a 12 1 {cut off here}
        widget_set s a 0 1 nowhere
        widget_set s a 1 2 below
        widget_set s a 2.9 1 12.5:30,
        widget_add s b string
        widget_set s b 4 1 { X }
        widget_del s a
        widget_add s h hbar; widget_set s h 7 1 12
        widget_set s h 9 1 500
        widget_del s h
        widget_add s v vbar; widget_set s v 1 1 4
        widget_add s r scroller
        widget_set s r 8 1 12 1 m 1 fits
        widget_set s r 8 1 12 1 h 0 standing
        widget_add s f frame
        widget_set s f 13 1 16 1 4 1 v 1
        widget_add s c string -in f
        widget_set s c 2 1 in
        widget_del s f
        screen_del s"#,
    );
    assert!(rows.contains("|   X  stand in"), "{rows:?}");
}

#[test]
fn priorities_choose_the_same_screen_with_the_same_notices() {
    let rows = Pair::start().play(
        "screen_add a
        screen_set a -duration 100000
        widget_add a w string
        widget_set a w 1 1 first
        2:screen_add b
        2:screen_set b -duration 100000
        2:widget_add b w string
        2:widget_set b w 1 1 second
        2:screen_set b -priority foreground
        screen_set a -priority alert
        2:screen_set b priority input
        2:screen_set b -priority 200
        screen_set a -priority 128
        2:screen_set b -priority 64
        2:screen_set b -priority hidden
        screen_set a -priority hidden
        2:screen_set b -priority info
        2:screen_del b",
    );
    assert_eq!(Vec::from_iter(rows), ["", "first", "second"]);
}

#[test]
fn scrollers_and_frames_go_through_the_same_rows() {
    let mut pair = Pair::start();
    pair.send("screen_add s\nwidget_add s r scroller");
    pair.film("widget_set s r 2 1 6 1 h 2 abcdefgh", 4);
    pair.film("widget_set s r 2 1 5 1 m 2 abcdef", 8);
    pair.film("widget_set s r 2 1 4 1 v 2 abcdefgh", 3);
    pair.send("widget_del s r\nwidget_add s f frame");
    pair.send("widget_add s 1 string -in f\nwidget_set s 1 1 1 one");
    pair.send("widget_add s 2 string -in f\nwidget_set s 2 2 2 two");
    pair.film("widget_set s f 3 1 9 1 7 3 v 2", 3);
}
