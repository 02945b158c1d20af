//! Clients that are too many, too fast or too slow.

use std::io::{ErrorKind, Write};
use std::thread;

use crate::peers::Client;
use crate::support::wait_until;
use crate::{DOT_MATRIX, start};

#[test]
fn the_client_past_the_limit_is_told_and_gets_in_when_another_leaves() {
    let (_rig, port) = start(DOT_MATRIX, "");
    let mut clients: Vec<_> = (0..64).map(|_| Client::greet(port)).collect();
    let mut extra = Client::connect(port);
    assert_eq!(extra.reply(), "huh? Over the limit of 64 clients");
    assert_eq!(extra.line(), None);
    clients[0].write("bye\n");
    assert_eq!(clients[0].line(), None);
    Client::greet(port);
}

#[test]
fn a_client_that_never_reads_holds_nobody_up_and_is_dropped() {
    let (rig, port) = start(DOT_MATRIX, "");
    let mut stalled = Client::greet(port);
    stalled.write("screen_add half a li");
    let mut other = Client::showing(port, "");
    let mut deaf = Client::greet(port).socket.into_inner();
    let flood = thread::spawn(move || {
        let lines = "screen_set\n".repeat(400);
        std::iter::repeat_with(|| deaf.write_all(lines.as_bytes())).find_map(Result::err)
    });
    let mut count = 0;
    wait_until("the deaf client to be dropped", || {
        count += 1;
        other.run(&format!("widget_set s w 1 1 {count}"));
        assert_eq!(rig.tube(), [count.to_string()]);
        flood.is_finished()
    });
    let end = flood.join().unwrap().unwrap().kind();
    assert!(
        matches!(end, ErrorKind::ConnectionReset | ErrorKind::BrokenPipe),
        "{end}"
    );
}

#[test]
fn a_burst_gets_every_reply_and_ends_on_its_newest_text() {
    let (rig, port) = start(DOT_MATRIX, "");
    let mut client = Client::showing(port, "");
    let mut socket = client.socket.get_ref().try_clone().unwrap();
    thread::spawn(move || {
        let line = |count| format!("widget_set s w 1 1 {count}\n");
        socket.write_all((1..=20_000).map(line).collect::<String>().as_bytes())
    });
    for _ in 0..20_000 {
        assert_eq!(client.reply(), "success");
    }
    assert_eq!(rig.tube(), ["20000"]);
}
