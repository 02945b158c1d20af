use super::super::keys;
use super::super::screen::Backlight;
use super::*;

#[test]
fn equal_screens_take_turns_of_their_own_duration() {
    let mut session = Session::plain(8, 1);
    assert_eq!(session.send(A, "screen_add a"), "success; listen a");
    assert_eq!(session.sleep(), None);
    session.run(B, "screen_add b; screen_set b -duration 8");
    assert_eq!(session.sleep(), Some(32));
    session.wait(32);
    assert_eq!(session.heard(A), "ignore a");
    assert_eq!(session.heard(B), "listen b");
    assert_eq!(session.sleep(), Some(8));
    session.wait(8);
    assert_eq!(session.heard(A), "listen a");
}

#[test]
fn a_higher_priority_takes_over_at_once_and_keeps_the_display() {
    for (low, high) in [
        ("background", "info"),
        ("192", "191"),
        ("65", "64"),
        ("foreground", "alert"),
        ("alert", "input"),
    ] {
        let mut session = Session::plain(8, 1);
        session.run(A, &format!("screen_add a; screen_set a priority {low}"));
        let replies = session.send(B, &format!("screen_add b; screen_set b priority {high}"));
        assert_eq!(replies, "success; success; listen b");
        assert_eq!(session.heard(A), "ignore a");
        assert_eq!(session.sleep(), None);
        session.server.leave(B);
        assert_eq!(session.heard(A), "listen a");
    }
}

#[test]
fn a_hidden_screen_leaves_the_panel_to_others() {
    let mut session = Session::plain(8, 1).showing("string", "1 1 x");
    let replies = session.send(A, "screen_set s -priority hidden");
    assert_eq!(replies, "success; ignore s");
    assert_eq!(session.view().front, None);
}

#[test]
fn a_timeout_counts_only_time_in_front_and_deletes_the_screen() {
    let mut session = Session::plain(8, 1);
    session.run(A, "screen_add a; screen_set a -timeout 10");
    session.wait(4);
    session.run(B, "screen_add b; screen_set b -priority alert");
    session.wait(100);
    session.run(B, "screen_del b");
    assert_eq!(session.heard(A), "ignore a; listen a");
    assert_eq!(session.sleep(), Some(6));
    session.wait(6);
    assert_eq!(session.heard(A), "ignore a");
    assert_eq!(session.send(A, "screen_del a"), "huh? Unknown screen id");
}

#[test]
fn a_shared_key_follows_the_front_and_an_exclusive_one_does_not() {
    let mut session = Session::plain(8, 1);
    session.run(A, "screen_add a; client_add_key Up");
    session.run(B, "client_add_key Up; client_add_key -exclusively Menu");
    for key in ["Up", "Menu", "Down"] {
        session.server.press(key);
    }
    assert_eq!(session.heard(A), "key Up");
    assert_eq!(session.heard(B), "key Menu");
    session.run(A, "client_del_key Up");
    session.server.press("Up");
    assert_eq!(session.heard(A) + &session.heard(B), "");
}

#[test]
fn a_refused_claim_reserves_nothing_and_a_leaver_frees_its_keys() {
    let mut session = Session::plain(8, 1);
    session.run(B, "client_add_key -exclusively Menu");
    let reply = session.send(A, "client_add_key -exclusively Up Menu");
    assert!(reply.starts_with("huh? Key \"Menu\""), "{reply}");
    session.run(B, "client_add_key Up");
    session.server.leave(B);
    session.run(A, "client_add_key -exclusively Up Menu");
}

#[test]
fn the_board_file_renames_keys_over_the_defaults() {
    let renamed = [("clockwise".to_owned(), "Right".to_owned())];
    let names = ["clockwise", "counterclockwise", "OK", "eject"].map(|k| keys::name(&renamed, k));
    assert_eq!(names, ["Right", "Down", "Enter", "eject"]);
}

#[test]
fn the_clients_backlight_overrides_its_screens() {
    let mut session = Session::plain(8, 1).showing("string", "1 1 x");
    for (command, expected) in [
        ("screen_set s -backlight off", Backlight::Off),
        ("backlight on", Backlight::On),
        ("backlight toggle", Backlight::Off),
        ("backlight flash", Backlight::Blink),
    ] {
        session.run(A, command);
        assert_eq!(session.view().front.unwrap().backlight, expected);
    }
}

#[test]
fn outputs_add_up_and_go_with_their_client() {
    let mut session = Session::plain(8, 1);
    session.run(A, "output 0x11");
    session.run(B, "output 010");
    assert_eq!(session.view().outputs, 0x19);
    session.server.leave(A);
    assert_eq!(session.view().outputs, 8);
}
