//! Gestures, a knob that speeds up, and a first press that only wakes, from the pins on.

use super::*;

fn panel(play: &str, more: &str) -> Rig {
    Rig::new(&format!(
        "[bus]\n{SPI}\n[[chip]]\nmodel = 'msm9223'\ncs = 22\nint = 23\n\
         [keys]\nplay = {{ row = 1, col = 1{play} }}\n{more}"
    ))
}

impl Rig {
    /// What is heard of presses of these lengths, 0.1 s apart, without the repeats.
    fn presses(&mut self, lengths: &[u64]) -> String {
        for length in lengths {
            self.key("play", true);
            self.run(ms(*length));
            self.key("play", false);
            self.run(ms(100));
        }
        self.run(ms(1000));
        let heard = self
            .heard
            .drain(..)
            .map(|line| line.replace("key play ", ""));
        heard
            .filter(|action| action != "repeat")
            .collect::<Vec<_>>()
            .join(" ")
    }

    fn spins(&mut self, detents: i32, each_ms: u64) -> i64 {
        let before = self.service.engine.status().position;
        for _ in 0..detents.abs() {
            self.mock.step(&self.board, detents > 0, self.now).unwrap();
            self.run(ms(each_ms));
        }
        self.run(ms(1000));
        self.service.engine.status().position - before
    }
}

#[test]
fn a_click_is_only_for_a_short_press_that_stands_alone() {
    for mut rig in [panel(", gestures = true", ""), panel("", "gestures = true")] {
        assert_eq!(rig.presses(&[80]), "press release click");
        assert_eq!(rig.presses(&[1500]), "press hold release");
        assert_eq!(rig.presses(&[80, 80]), "press release press release double");
        assert_eq!(
            rig.presses(&[80, 1500]),
            "press release press click hold release"
        );
        let before = rig.wake_ups;
        rig.run(ms(60_000));
        assert_eq!(rig.wake_ups - before, 6, "only the refresh");
    }
    assert_eq!(
        panel("", "").presses(&[80, 80]),
        "press release press release"
    );
}

#[test]
fn only_fast_detents_count_more_and_only_if_the_board_asks() {
    assert_eq!(panel("", "").spins(20, 20), 20);
    let mut rig = panel("", "[encoder]\nacceleration = 4");
    assert_eq!(rig.spins(20, 150), 20);
    assert_eq!(rig.spins(20, 20), 1 + 19 * 4);
    assert_eq!(rig.spins(-20, 50), -1 - 19 * 2);
}

#[test]
fn the_input_that_ends_a_blank_only_wakes_if_the_board_asks() {
    for (wake_only, first) in [(true, ""), (false, "press hold release")] {
        let mut rig = panel(
            "",
            &format!("[idle]\nblank_after = 30\nwake_only = {wake_only}"),
        );
        rig.run(ms(31_000));
        assert!(rig.is_dark());
        assert_eq!(rig.presses(&[1500]), first);
        assert!(!rig.is_dark());
        assert_eq!(rig.presses(&[80]), "press release");
        rig.run(ms(31_000));
        assert_eq!(rig.spins(3, 200), 3 - i64::from(wake_only));
    }
}

#[test]
fn a_key_is_heard_on_a_tube_that_it_cannot_light() {
    let mut rig = panel("", "[idle]\nblank_after = 30\nwake_only = true");
    rig.change(Change::Power(false)).unwrap();
    rig.run(ms(31_000));
    assert_eq!(rig.presses(&[80]), "press release");
}
