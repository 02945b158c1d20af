use super::super::server::Flow;
use super::*;

/// Repeats a command, with `#` counting up, until it is refused. Returns how often it succeeded.
fn room_for(session: &mut Session, command: &str) -> usize {
    let refused = (0..5000).find(|count| {
        let reply = session.send(A, &command.replace('#', &count.to_string()));
        reply.contains("huh? Over the limit of")
    });
    refused.expect("there should be a limit")
}

#[test]
fn screens_widgets_and_keys_are_counted_for_each_client() {
    let mut session = Session::plain(8, 1);
    assert_eq!(room_for(&mut session, "screen_add #"), 64);
    assert_eq!(room_for(&mut session, "widget_add 1 # string"), 1024);
    assert_eq!(room_for(&mut session, "client_add_key #"), 64);
    session.run(B, "screen_add 1; widget_add 1 1 string; client_add_key 1");
}

#[test]
fn deleting_gives_the_room_back() {
    let mut session = Session::plain(8, 1);
    let text = "x".repeat(4096);
    let add = format!("widget_add s # string -in f; widget_set s # 1 1 {text}");
    session.run(A, "screen_add s");
    for delete in ["widget_del s f", "screen_del s; screen_add s", "noop"] {
        session.run(A, "widget_add s f frame");
        assert_eq!(room_for(&mut session, &add), 32);
        session.run(A, delete);
    }
}

#[test]
fn adding_a_widget_again_keeps_it_and_costs_nothing() {
    let mut session = Session::plain(8, 1).showing("string", "1 1 kept");
    for _ in 0..2000 {
        session.run(A, "widget_add s w string");
    }
    assert_eq!(session.shown(), "kept");
}

#[test]
fn a_long_line_or_name_is_refused_and_the_client_goes_on() {
    let mut session = Session::plain(8, 1);
    let long = |length| format!("screen_add {}; noop", "x".repeat(length));
    assert_eq!(
        session.send(A, &long(129)),
        "huh? Over the limit of 128 bytes in a name; noop complete"
    );
    assert_eq!(
        session.send(A, &long(9000)),
        "huh? Over the limit of 8192 bytes in a line; noop complete"
    );
}

#[test]
fn frames_may_nest_as_deep_as_there_are_widgets() {
    let mut session = Session::plain(8, 1).showing("frame", "1 1 8 1 8 1 v 0");
    let mut parent = "w".to_owned();
    for depth in 0..1022 {
        let id = depth.to_string();
        session.add(&id, &format!("frame -in {parent}"), "1 1 8 1 8 1 v 0");
        parent = id;
    }
    session.add("text", &format!("string -in {parent}"), "1 1 deep");
    assert_eq!(session.shown(), "deep");
}

#[test]
fn a_web_request_is_closed_before_its_body_is_read() {
    let Session { mut server, now } = Session::plain(8, 1);
    let request = b"POST / HTTP/1.1\r\n\r\nhello\nscreen_add s\n";
    assert_eq!(server.receive(ClientId(3), request, now), Flow::Close);
    assert_eq!(server.advance(now).0.front, None);
}
