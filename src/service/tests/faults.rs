use super::inputs::radio;
use super::log::entries_during;
use super::*;

const MINUTE: Duration = Duration::from_secs(60);
const REFRESH: Duration = Duration::from_secs(10);

fn lit_examples() -> impl Iterator<Item = Rig> {
    let bit_banged = "[bus]\nclock = 11\ndata = 10\n[[chip]]\nmodel = 'ml9209'\ncs = 22".to_owned();
    // Polling only makes these minutes slow.
    let sources = Board::examples()
        .into_iter()
        .map(|source| {
            source
                .replace("\nmute =", "\n# =")
                .replace("# inputs = false", "inputs = false")
        })
        .map(|source| match source.contains("STB") {
            true => source.split("[keys]").next().unwrap().to_owned(),
            false => source,
        });
    sources.chain([bit_banged]).map(|source| {
        let mut rig = Rig::new(&source);
        rig.text("1234").unwrap();
        rig
    })
}

#[test]
fn a_failed_transfer_is_reported_and_the_panel_comes_back_by_itself() {
    for mut rig in lit_examples() {
        rig.mock.fail_next(1);
        assert!(
            matches!(rig.text("5678"), Err(Error::Hardware(_))),
            "{}",
            rig.board.name
        );
        assert!(rig.faults().contains("failed"));
        rig.run(ms(100));
        assert_eq!((rig.reads().as_str(), rig.faults().as_str()), ("5678", ""));
    }
}

#[test]
fn a_minute_of_failures_is_neither_a_spin_nor_a_flood() {
    for mut rig in lit_examples() {
        let before = rig.wake_ups;
        let entries = entries_during(|| {
            rig.fault(Fault::Transfer, true);
            assert!(rig.text("5678").is_err());
            rig.run(MINUTE);
            assert!(rig.faults().contains("failed"));
            assert!(rig.wake_ups - before < 100, "{}", rig.wake_ups - before);
            rig.fault(Fault::Transfer, false);
            rig.run(Duration::from_secs(3));
        });
        assert!((2..=4).contains(&entries), "{entries}");
        assert_eq!((rig.reads().as_str(), rig.faults().as_str()), ("5678", ""));
    }
}

#[test]
fn a_fault_that_comes_and_goes_is_logged_once_a_minute() {
    let mut rig = lit_examples().next().unwrap();
    let entries = entries_during(|| {
        for count in 0..500 {
            rig.mock.fail_next(1);
            assert!(rig.text(&count.to_string()).is_err());
            rig.run(ms(200));
        }
    });
    assert_eq!(entries, 4, "in 100 s, twice a failure and its end");
}

#[test]
fn the_next_refresh_repairs_a_chip_that_lost_power_or_was_scrambled() {
    for mut rig in lit_examples() {
        let intended = rig.mock.lit(&rig.board);
        for fault in [
            Fault::Power,
            Fault::Scramble,
            Fault::Scramble,
            Fault::Scramble,
        ] {
            rig.fault(fault, true);
            rig.run(ms(7));
            rig.fault(fault, false);
            assert_ne!(rig.mock.lit(&rig.board), intended, "the fault must show");
            rig.run(REFRESH);
            assert_eq!(
                rig.mock.lit(&rig.board),
                intended,
                "{}: {fault:?}",
                rig.board.name
            );
        }
        assert_eq!((rig.faults().as_str(), rig.heard.len()), ("", 0));
    }
}

#[test]
fn with_int_stuck_high_keys_are_polled_until_it_is_free() {
    let mut rig = radio("int = 23", "");
    let entries = entries_during(|| {
        rig.fault(Fault::IntHigh, true);
        let before = rig.wake_ups;
        rig.run(MINUTE);
        assert!(
            rig.wake_ups - before < 60 * 60,
            "about the rate of plain polling"
        );
        assert!(rig.faults().contains("INT stays high"));
        for down in [true, false] {
            rig.key("r2c2", down);
            rig.run(ms(100));
        }
        rig.fault(Fault::IntHigh, false);
        rig.run(Duration::from_secs(3));
    });
    assert_eq!(rig.heard, ["key r2c2 press", "key r2c2 release"]);
    assert_eq!((rig.faults().as_str(), entries), ("", 2));
}

#[test]
fn a_stuck_data_line_is_a_fault_and_not_25_keys() {
    for (fault, words) in [
        (Fault::DataHigh, "stuck high"),
        (Fault::DataLow, "stuck low"),
    ] {
        for int in ["int = 23", ""] {
            let mut rig = radio(
                int,
                "[keys]\nmute = { adc = 2, range = [0, 20] }\nband = { adc = 3, range = [240, 255] }",
            );
            rig.text("123").unwrap();
            rig.key("r1c1", true);
            rig.run(ms(50));
            let before = rig.wake_ups;
            let entries = entries_during(|| {
                rig.fault(fault, true);
                rig.run(MINUTE);
            });
            assert!(rig.faults().contains(words), "{}", rig.faults());
            assert_eq!(
                (entries, &rig.heard[1..]),
                (1, &["key r1c1 release".to_owned()][..])
            );
            assert!(rig.wake_ups - before < 60);

            rig.key("r1c1", false);
            rig.fault(fault, false);
            rig.run(Duration::from_secs(3));
            assert_eq!(
                (rig.reads().as_str(), rig.faults().as_str(), rig.heard.len()),
                ("123", "", 2)
            );
        }
    }
}

#[test]
fn a_broken_way_back_leaves_the_display_working() {
    let mut rig = radio("", "");
    rig.bench(|bench| bench.stick_data_in(Some(false)));
    rig.run(ms(100));
    rig.text("42").unwrap();
    assert_eq!(rig.reads(), "42");
    assert!(rig.faults().contains("inputs = false"));
}

#[test]
fn stopping_blanks_the_tube_even_if_a_transfer_fails() {
    for mut rig in lit_examples() {
        rig.mock.fail_next(1);
        rig.service.engine.stop().unwrap();
        assert!(rig.is_dark(), "{}", rig.board.name);
    }
}

#[test]
fn a_silent_msm9223_is_a_fault_and_presses_no_ladder_key() {
    let keys =
        "[keys]\nmute = { adc = 2, range = [0, 20] }\nband = { adc = 3, range = [240, 255] }";
    let mut rig = radio("int = 23", keys);
    rig.text("123").unwrap();
    rig.fault(Fault::Power, true);
    rig.run(ms(1000));
    assert!(rig.faults().contains("does not answer"), "{}", rig.faults());
    rig.fault(Fault::Power, false);
    rig.run(ms(2000));
    assert_eq!(
        (rig.reads().as_str(), rig.faults().as_str(), rig.heard.len()),
        ("123", "", 0)
    );
}

#[test]
fn chips_that_the_supplys_inrush_upsets_are_soon_rewritten() {
    let mut rig = Rig::new(&format!(
        "refresh = 0\ntext = 'ON'\n[bus]\n{SPI}\npower = 26\n[[chip]]\nmodel = 'ml9209'"
    ));
    rig.fault(Fault::Scramble, true);
    rig.run(ms(300));
    assert_eq!(
        (rig.reads().as_str(), rig.service.engine.deadline()),
        ("ON", None)
    );
}

#[test]
fn a_reload_whose_hardware_fails_to_open_leaves_the_old_board_running() {
    let board = |model: &str| format!("[bus]\n{SPI}\n[[chip]]\nmodel = '{model}'\ncs = 22");
    let mut rig = Rig::new(&board("ml9209"));
    rig.text("KEPT").unwrap();
    rig.fault(Fault::Transfer, true);
    let (reply, mut answer) = oneshot::channel();
    let reload = Request::Reload(Board::of(&board("msm9201")), reply);
    rig.service.turn(vec![reload], &rig.wall());
    assert!(matches!(answer.try_recv(), Ok(Err(Error::Hardware(_)))));
    assert_ne!(rig.faults(), "");

    rig.fault(Fault::Transfer, false);
    rig.run(ms(3000));
    assert_eq!(rig.service.engine.board().name, "ML9209");
    assert_eq!((rig.reads(), rig.faults()), ("KEPT".into(), String::new()));
}
