//! Slips, interruptions, and things that stop a run.

use std::fs;

use rustix::process::Signal;

use crate::bench::Bench;
use crate::families::{CLOCK, DIGITS_AND_ICONS, MARKS, SIXTEEN_SEGMENTS};
use crate::pty::{CTRL_C, LEFT, Pty};
use crate::support::wait_until;

fn digits() -> Bench {
    Bench::new(DIGITS_AND_ICONS.wiring(0))
}

fn pause_after(bench: &Bench, answers: usize) {
    let mut sitting = bench.sit(&[]);
    (0..answers).for_each(|_| sitting.answer());
    sitting.pty.type_keys(CTRL_C);
    let (code, last_words) = sitting.pty.finish();
    assert_eq!(code, 1);
    assert!(
        last_words.contains("the same command goes on"),
        "{last_words}"
    );
}

/// Answers the `nth` question that has `words` wrongly, and never undoes it.
fn assert_recovers(bench: &Bench, words: &str, nth: usize, wrong: impl Fn(&str) -> &'static str) {
    let mut sitting = bench.sit(&[]);
    for _ in 0..nth {
        sitting.answer_until(words);
        sitting.answer();
    }
    sitting.answer_until(words);
    let right = sitting.right_keys();
    assert_ne!(wrong(&right), right);
    sitting.reply(wrong(&right));
    sitting.finish();
    bench.assert_mapped(&format!("a slip at {words:?} {nth}"));
}

#[test]
fn a_miscount_is_put_right_by_later_questions() {
    let bench = digits();
    for nth in [0, 3, 9] {
        assert_recovers(&bench, "How many symbols", nth, |right| {
            if right == "0" { "1" } else { "0" }
        });
        assert_recovers(&bench, "How many symbols", nth, |right| {
            if right == "3" { "4" } else { "3" }
        });
    }
}

#[test]
fn a_wrong_segment_is_put_right_by_later_questions() {
    let bench = Bench::new(SIXTEEN_SEGMENTS.wiring(0));
    for nth in [1, 12] {
        assert_recovers(&bench, "Which segment", nth, |right| {
            if right == "b" { "c" } else { "b" }
        });
        assert_recovers(&bench, "Which segment", nth, |_| " ");
    }
}

#[test]
fn a_misread_cell_is_put_right_by_the_test_patterns() {
    let bench = Bench::new(MARKS.wiring(0));
    assert_recovers(&bench, "What does cell", 1, |right| {
        if right == "3" { "4" } else { "3" }
    });
}

#[test]
fn a_cell_that_looks_wrong_at_the_end_is_mapped_again() {
    let bench = digits();
    let mut sitting = bench.sit(&[]);
    sitting.answer_until("read like this");
    sitting.reply("n");
    sitting.reply("3");
    assert!(
        sitting.shown().0.contains("7 of 8 cells known"),
        "{}",
        sitting.shown().0
    );
    sitting.finish();
    bench.assert_mapped("a second try");
}

#[test]
fn undo_goes_back_to_the_first_question_and_lights_each_picture_again() {
    let bench = digits();
    let mut sitting = bench.sit(&[]);
    let mut seen = Vec::new();
    while !sitting.asks("read like this") {
        seen.push((sitting.shown().0.clone(), bench.lit()));
        sitting.answer();
    }
    for before in seen.iter().rev() {
        sitting.reply(LEFT);
        assert_eq!(&(sitting.shown().0.clone(), bench.lit()), before);
    }
    sitting.pty.type_keys(LEFT);
    sitting.finish();
    bench.assert_mapped("all undone");
}

#[test]
fn keys_that_answer_nothing_are_refused_and_cost_nothing() {
    let bench = Bench::new(SIXTEEN_SEGMENTS.wiring(0));
    let mut sitting = bench.sit(&[]);
    sitting.pty.type_keys("\r\x1b[A\x1b[15~é");
    sitting.wait_for("not an answer here");
    sitting.reply("X");
    sitting.pty.type_keys("0\r");
    sitting.wait_for("0 is not an answer here");
    sitting.reply("19\x7f2\r");
    assert_eq!(sitting.shown().number(), 3);
    sitting.answer_until("Which segment");
    let number = sitting.shown().number();
    sitting.reply("\x7f");
    assert_eq!(sitting.shown().number(), number - 1);
    sitting.finish();
    bench.assert_mapped("stray keys");
}

#[test]
fn a_run_survives_the_daemon_stopping() {
    let mut bench = digits();
    pause_after(&bench, 5);
    let mut pty = Pty::run(&bench.rig, &["map", "out.toml"]);
    pty.screen(|_| true);
    bench.rig.stop_daemon(Signal::TERM);
    pty.type_keys(" ");
    let (code, last_words) = pty.finish();
    assert_eq!(code, 1);
    assert!(
        last_words.contains("goes on from question 7"),
        "{last_words}"
    );

    bench.rig.start_mock(&[]);
    let mut sitting = bench.sit(&[]);
    sitting.reply(LEFT);
    sitting.finish();
    bench.assert_mapped("a restart");
    assert!(!bench.rig.path("out.toml.answers").exists());
}

#[test]
fn a_killed_run_frees_the_tube_and_loses_only_a_torn_answer() {
    let bench = digits();
    let mut sitting = bench.sit(&[]);
    sitting.answer_until("What does cell");
    let number = sitting.shown().number();
    sitting.pty.process.signal(Signal::KILL);
    wait_until("a dark tube", || bench.lit().is_empty());
    sitting.pty.process.wait();
    let path = bench.rig.path("out.toml.answers");
    let answers = fs::read(&path).unwrap();
    fs::write(&path, &answers[..answers.len() - 5]).unwrap();

    let sitting = bench.sit(&[]);
    assert_eq!(sitting.shown().number(), number - 1);
    assert!(
        sitting
            .shown()
            .0
            .contains("Going on from where you stopped")
    );
    sitting.finish();
    bench.assert_mapped("a torn file");
}

#[test]
fn restart_forgets_the_answers() {
    let bench = digits();
    pause_after(&bench, 5);
    assert_eq!(bench.sit(&["--restart"]).shown().number(), 1);
}

#[test]
fn answers_for_another_chip_are_not_replayed() {
    let (first, second) = (digits(), Bench::new(SIXTEEN_SEGMENTS.wiring(0)));
    pause_after(&first, 5);
    fs::copy(
        first.rig.path("out.toml.answers"),
        second.rig.path("out.toml.answers"),
    )
    .unwrap();
    let sitting = second.sit(&[]);
    assert_eq!(sitting.shown().number(), 1);
    assert!(sitting.shown().0.contains("for another panel"));
}

#[test]
fn a_second_run_leaves_the_first_alone() {
    let bench = digits();
    let mut sitting = bench.sit(&[]);
    sitting.answer();
    for (file, complaint) in [
        ("out.toml", "another vfdctl map"),
        ("other.toml", "probing"),
    ] {
        let (code, last_words) = Pty::run(&bench.rig, &["map", file, "--restart"]).finish();
        assert_eq!(code, 1);
        assert!(last_words.contains(complaint), "{last_words}");
    }
    assert!(!bench.rig.path("other.toml.answers").exists());
    sitting.finish();
    bench.assert_mapped("company");
}

#[test]
fn a_dark_tube_ends_the_run_with_advice() {
    for (wiring, key, advice) in [
        (MARKS.wiring(0), " ", "test --dark"),
        (CLOCK.wiring(0), "n", "bit_order = \"msb\""),
    ] {
        let bench = Bench::new(wiring);
        let mut sitting = bench.sit(&[]);
        sitting.reply(key);
        let (code, last_words) = sitting.pty.finish();
        assert_eq!(code, 1);
        assert!(last_words.contains(advice), "{last_words}");
        assert!(
            !bench.rig.path("out.toml.answers").exists() && !bench.rig.path("out.toml").exists()
        );
    }
}

#[test]
fn what_would_fail_at_the_end_fails_before_the_first_question() {
    let bench = digits();
    assert!(
        bench
            .rig
            .ctl_fails(1, &["map"])
            .contains("needs a terminal")
    );
    let refuses = |file, complaint| {
        let (code, last_words) = Pty::run(&bench.rig, &["map", file]).finish();
        assert_eq!(code, 1);
        assert!(last_words.contains(complaint), "{last_words}");
    };
    refuses("nowhere/out.toml", "name a file that you may write");
    refuses("state", "is a folder");
    bench.rig.write_board(MARKS.wiring(0).bare_board());
    refuses("out.toml", "not those that vfdd runs");
}
