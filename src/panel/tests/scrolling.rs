use super::*;
use crate::board::Scroll;

fn scrolling(scroll: Scroll) -> Tube {
    let mut tube = Tube::new("");
    tube.show("ABCDEF", |message| {
        (message.scroll, message.speed, message.pause) = (Some(scroll), Some(10.0), seconds(1));
    });
    tube
}

#[test]
fn a_loop_rests_at_the_start_and_comes_round() {
    let film = scrolling(Scroll::Loop).film(0, 10);
    assert!(
        film.starts_with("ABCD/1100|BCDE/100|CDEF/100|DEF/100|"),
        "{film}"
    );
    assert!(film.contains("| ABC/100|ABCD/1100"), "{film}");
}

#[test]
fn a_bounce_rests_at_both_ends() {
    assert_eq!(
        scrolling(Scroll::Bounce).film(0, 5),
        "ABCD/1100|BCDE/100|CDEF/1100|BCDE/100|ABCD/1100"
    );
}

#[test]
fn once_and_off_come_to_rest_for_good() {
    assert_eq!(
        scrolling(Scroll::Once).film(0, 3),
        "ABCD/1100|BCDE/100|CDEF/ever"
    );
    assert_eq!(scrolling(Scroll::Off).film(0, 1), "ABCD/ever");
}

#[test]
fn late_wake_ups_cause_no_drift_and_a_stall_no_burst() {
    let mut tube = scrolling(Scroll::Bounce);
    for _ in 0..4000 {
        let late = tube.sleeps().unwrap() + 7;
        tube.wait(late);
    }
    assert_eq!(
        tube.film(0, 1),
        "ABCD/1093",
        "a thousand rounds later, only the last delay shows"
    );
    tube.wait(2400 * 50 + 30);
    assert_eq!(tube.film(0, 2), "BCDE/70|CDEF/1100");
}

#[test]
fn the_same_text_again_does_not_restart_the_scroll() {
    let mut tube = Tube::new("");
    tube.text("ABCDEF");
    tube.wait(1300);
    tube.text("ABCDEF\n");
    assert_eq!(tube.film(0, 1), "BCDE/200");

    tube.show("UVWXYZ", |_| {});
    tube.wait(1300);
    tube.show("UVWXYZ", |message| message.owner = Owner::new("two"));
    assert_eq!(tube.film(0, 1), "VWXY/200");
}

#[test]
fn a_covered_scroll_costs_nothing_and_goes_on_from_where_it_was() {
    let mut tube = Tube::new("");
    tube.text("ABCDEF");
    tube.wait(1300);
    tube.show("VOL", |message| message.timeout = seconds(2));
    assert_eq!(tube.film(0, 2), "VOL/2000|BCDE/200");
}

#[test]
fn a_dark_tube_does_not_wake_to_scroll() {
    let mut tube = scrolling(Scroll::Loop);
    tube.apply(Change::Power(false));
    assert_eq!(tube.sleeps(), None);
}
