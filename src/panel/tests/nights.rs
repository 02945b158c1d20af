//! What lights a dark tube, and whose brightness counts after an edit.

use super::*;

const NIGHT: &str = "[night]\nfrom = '12:00'\nto = '13:00'\nbrightness = 0\n";

#[test]
fn input_lifts_the_night_for_a_while_if_the_board_asks() {
    for (wake, lifted) in [("", 0.0), ("wake = 10", 70.0)] {
        let mut tube = Tube::new(&format!("{NIGHT}{wake}"));
        tube.text("A");
        assert_eq!(tube.panel.is_asleep(), lifted > 0.0);
        tube.panel.note_input(tube.now.instant);
        tube.wait(9999);
        assert_eq!(tube.picture().brightness, lifted);
        assert_eq!(tube.sleeps() == Some(1), lifted > 0.0);
        tube.wait(1);
        assert_eq!(tube.picture().brightness, 0.0);
    }
}

#[test]
fn an_urgent_message_lifts_night_and_idle_while_in_front_but_not_power_off() {
    let mut tube = Tube::new(&format!("{NIGHT}[idle]\nblank_after = 5"));
    tube.show("WAKE", |message| {
        (message.urgent, message.timeout) = (true, seconds(60))
    });
    tube.wait(59_000);
    assert_eq!(
        (tube.reads(0), tube.picture().brightness),
        ("WAKE".into(), 70.0)
    );
    tube.apply(Change::Power(false));
    assert_eq!(tube.picture().brightness, 0.0);
    tube.apply(Change::Power(true));
    tube.wait(1000);
    assert_eq!(tube.picture().brightness, 0.0);
}

#[test]
fn only_an_edit_of_the_board_file_s_brightness_wins_over_a_client_s() {
    for (edit, wanted) in [("name = 'x'", 15.0), ("brightness = 40", 40.0)] {
        let edited = Board::of(&format!("{edit}{BOARD}"));
        let mut tube = Tube::new("");
        tube.apply(Change::Brightness {
            level: 15.0,
            fade: Duration::ZERO,
        });
        let mut restarted = Panel::new(edited.clone(), tube.now.instant);
        restarted.restore(tube.panel.take_unsaved().unwrap(), tube.now.instant);
        tube.panel.rewire(edited, tube.now.instant);
        assert_eq!(
            [tube.panel.brightness(), restarted.brightness()],
            [wanted; 2]
        );
    }
}
