//! What holds for any text on any field.

use proptest::prelude::*;
use proptest::sample::select;

use super::*;

/// Any kind, with any marks on each cell.
fn tube() -> impl Strategy<Value = Tube> {
    let marks = (0..8u64).prop_map(|marks| Segments(marks * DP.0));
    (select(&Kind::ALL), prop::collection::vec(marks, 1..10))
        .prop_map(|(kind, marks)| Tube::new(kind, &marks))
}

/// A stand-in reads as what it is, so texts are compared with all marks alike.
fn marks_alike(text: &str) -> String {
    text.replace([',', ':'], ".")
}

fn alike(cell: &Cell<usize>, count: usize) -> Tube {
    Tube::new(cell.kind, &vec![cell.segments(); count])
}

/// Text that every font has, rich in marks and in shapes that look alike.
const PLAIN: &str = "[.,:.,: 0O5S1Aa-]{0,20}";

proptest! {
    #![proptest_config(crate::seeded(256))]

    #[test]
    fn any_text_lights_only_what_the_cells_have(
        tube in tube(),
        text in prop::collection::vec(any::<char>(), 0..30),
        step: usize,
    ) {
        let strip = tube.strip(&String::from_iter(text));
        let still = [Align::Left, Align::Center, Align::Right].map(|align| strip.still(align));
        for lit in still.into_iter().chain([true, false].map(|looping| strip.window(step, looping))) {
            prop_assert_eq!(lit.len(), tube.cells.len());
            prop_assert!(tube.cells.iter().zip(lit).all(|(cell, lit)| cell.segments().contains(lit.lit)));
        }
    }

    #[test]
    fn text_that_fits_reads_back_whole_in_every_alignment(tube in tube(), text in PLAIN) {
        let strip = tube.strip(&text);
        if strip.overflows() {
            prop_assert!(marks_alike(&text).starts_with(&marks_alike(&tube.shows(&text))));
        } else {
            for align in [Align::Left, Align::Center, Align::Right] {
                let shown = tube.reads(&strip.still(align), &text);
                prop_assert_eq!(marks_alike(shown.trim()), marks_alike(text.trim()));
            }
        }
    }

    #[test]
    fn the_last_step_is_the_first_to_show_the_end(tube in tube(), text in PLAIN) {
        let text = text + "7";
        let strip = tube.strip(&text);
        prop_assume!(strip.overflows());
        let shows_end = |&step: &usize| tube.reads(&strip.window(step, false), &text).ends_with('7');
        prop_assert_eq!((0..strip.loop_steps()).find(shows_end), Some(strip.last_step()));
    }

    #[test]
    fn every_character_passes_the_first_cell_once(tube in tube(), text in PLAIN) {
        let strip = tube.strip(&text);
        prop_assume!(strip.overflows());
        let passed: Vec<_> = (0..strip.loop_steps()).map(|step| strip.window(step, true)[0]).collect();
        let shown = alike(&tube.cells[0], passed.len()).reads(&passed, &text);
        prop_assert_eq!(marks_alike(&shown), marks_alike(text.trim_end()));
    }

    #[test]
    fn equal_cells_scroll_one_cell_a_step_round_the_loop(tube in tube(), text in PLAIN) {
        let tube = alike(&tube.cells[0], tube.cells.len());
        let strip = tube.strip(&text);
        prop_assume!(strip.overflows());
        for step in 0..2 * strip.loop_steps() {
            let [now, next] = [step, step + 1].map(|step| strip.window(step, true));
            prop_assert_eq!(&now[1..], &next[..next.len() - 1]);
        }
    }

    #[test]
    fn one_wrong_segment_never_reads_as_the_text(
        tube in tube(),
        text in "[0-9A-Za-z]",
        part: prop::sample::Index,
    ) {
        let mut lit = tube.lit(&text);
        let parts = tube.kind.parts();
        lit[0].0 ^= part.get(&parts).1.0;
        prop_assert_ne!(tube.read(&lit, &text), text);
    }
}
