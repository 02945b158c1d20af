//! Faults that must press no key, invent no voltage and light no stray dot.

use super::inputs::{WIRINGS, is_scanning, radio};
use super::*;
use crate::panel::IconState;

const SECOND: Duration = Duration::from_secs(1);

fn tap(rig: &mut Rig, key: &str) {
    for down in [true, false] {
        rig.key(key, down);
        rig.run(ms(60));
    }
}

#[test]
fn a_flipped_bit_in_any_read_neither_presses_a_key_nor_releases_one() {
    for int in WIRINGS {
        for (spared, bit) in (0..30).flat_map(|spared| [(spared, 0), (spared, 7), (spared, 24)]) {
            let mut rig = radio(int, "[key_timing]\ndebounce = 0");
            rig.bench(|bench| bench.flip_answer(0, spared, bit));
            rig.run(ms(50));
            tap(&mut rig, "r2c3");
            rig.run(11 * SECOND);
            let wanted = ["key r2c3 press", "key r2c3 release"];
            assert_eq!(rig.heard, wanted, "{int:?}: bit {bit} of read {spared}");
            assert_eq!(rig.faults(), "");
        }
    }
}

#[test]
fn a_first_press_under_int_still_takes_one_read() {
    let mut rig = radio("int = 23", "");
    rig.key("r1c1", true);
    let frames = rig.counter("frames");
    rig.turn().unwrap();
    assert_eq!((rig.heard.len(), rig.counter("frames") - frames), (1, 2));
}

#[test]
fn a_flipped_bit_is_no_voltage() {
    for spared in 0..3 {
        let mut rig = radio("int = 23", "[adc]\nlight = { channel = 1 }");
        rig.bench(|bench| bench.flip_answer(0, spared, 7));
        assert_eq!(rig.service.engine.read_adc(rig.now).unwrap(), [0; 6]);
        rig.bench(|bench| bench.flip_answer(0, spared, 7));
        rig.run(SECOND);
        assert_eq!(rig.heard, [""; 0]);
    }
}

#[test]
fn a_dead_chip_has_no_voltage() {
    for int in WIRINGS {
        let mut rig = radio(int, "[adc]\nlight = { channel = 1 }");
        rig.fault(Fault::Power, true);
        for _ in 0..3 {
            let refusal = rig.service.engine.read_adc(rig.now).unwrap_err();
            assert!(refusal.to_string().contains("does not answer"), "{refusal}");
            rig.run(SECOND);
        }
        let mut rig = radio(int, "[adc]\nlight = { channel = 1 }");
        rig.fault(Fault::Power, true);
        rig.run(SECOND);
        assert_eq!(rig.heard, [""; 0]);
    }
}

#[test]
fn six_full_scale_voltages_are_believed_and_cost_no_step() {
    let mut rig = radio("int = 23", "");
    for channel in 1..=6 {
        rig.mock.set_adc(&rig.board, channel, 255, rig.now).unwrap();
    }
    rig.mock.step(&rig.board, true, rig.now).unwrap();
    assert_eq!(rig.service.engine.read_adc(rig.now).unwrap(), [255; 6]);
    rig.run(ms(10));
    assert_eq!(
        (rig.heard.join(""), rig.faults()),
        ("encoder +1".into(), "".into())
    );
}

#[test]
fn an_int_that_stays_low_is_found_out_and_the_inputs_are_polled_until_it_works() {
    for by_knob in [false, true] {
        let mut rig = radio("int = 23", "[key_timing]\nrepeat_after = 0\nhold_after = 0");
        rig.fault(Fault::IntLow, true);
        match by_knob {
            true => rig.mock.step(&rig.board, true, rig.now).unwrap(),
            false => rig.key("r1c1", true),
        }
        rig.run(10 * SECOND);
        assert!(rig.faults().contains("INT stayed low"), "{}", rig.faults());
        assert_eq!(rig.heard.len(), 1);
        rig.key("r1c1", false);
        rig.run(SECOND);

        for is_broken in [true, false] {
            rig.heard.clear();
            rig.fault(Fault::IntLow, is_broken);
            tap(&mut rig, "r2c2");
            assert_eq!(rig.heard, ["key r2c2 press", "key r2c2 release"]);
            assert_eq!(rig.faults().is_empty(), !is_broken);
        }
    }
}

#[test]
fn a_scan_that_an_unseen_tap_has_started_is_stopped() {
    for (wiring, within) in [("", 3), ("inputs = false", 10)] {
        let mut rig = radio(wiring, "");
        rig.bench(|bench| {
            bench.set_key(0, 1, 1, true).unwrap();
            bench.advance(1_000_000);
            bench.set_key(0, 1, 1, false).unwrap();
        });
        rig.run(ms(100));
        assert!(is_scanning(&rig) && rig.heard.is_empty());
        rig.run(within * SECOND);
        assert!(!is_scanning(&rig), "{wiring}");
    }
}

#[test]
fn answers_are_right_on_the_controllers_that_drop_their_clock() {
    for bus in ["spidev1.0", "spidev2.1"] {
        let mut rig =
            Rig::new(&include_str!("../../../config/msm9223.toml").replace("spidev0.0", bus));
        rig.mock.set_adc(&rig.board, 1, 100, rig.now).unwrap();
        assert_eq!(rig.service.engine.read_adc(rig.now).unwrap()[0], 100);
        rig.run(ms(50));
        rig.heard.clear();
        rig.key("next", true);
        rig.run(ms(5));
        assert_eq!(rig.heard, ["key next press"]);
    }
}

const SIXTEEN_LETTERS: &str = "ABCDEFGHIJKLMNOP";

fn msm9201(cells: std::ops::RangeInclusive<u8>, more: &str) -> Rig {
    let cells = Vec::from_iter(cells);
    Rig::new(&format!(
        "[bus]\n{SPI}\n[[chip]]\nmodel = 'msm9201'\ngrids = 20\n{more}\n[[field]]\ncells = {cells:?}"
    ))
}

#[test]
fn sixteen_letters_leave_the_other_grids_of_an_msm9201_dark() {
    for (cells, rom, right_letters, warns) in [
        (1..=16, "", 16, "only 16 are scanned"),
        (3..=18, "", 15, "nearest neighbour"),
        (3..=18, "rom = 'ascii'", 16, ""),
    ] {
        let mut rig = msm9201(cells.clone(), rom);
        rig.text(SIXTEEN_LETTERS).unwrap();
        let lit = rig.mock.lit(&rig.board).remove(0);
        for grid in (1..=24).filter(|grid| !cells.contains(grid)) {
            assert_eq!(lit.row(usize::from(grid) - 1).segments, 0, "grid {grid}");
        }
        let read = rig.reads();
        let right = read
            .chars()
            .zip(SIXTEEN_LETTERS.chars())
            .filter(|(a, b)| a == b);
        assert_eq!(right.count(), right_letters);
        let warnings = rig.board.warnings().join("");
        assert!(warnings.contains(warns) && warnings.is_empty() == warns.is_empty());
    }
}

#[test]
fn text_never_takes_the_slot_of_an_icon() {
    let mut rig = msm9201(
        1..=19,
        "rom = 'ascii'\n[icons]\nplay = { grid = 20, pin = 33 }",
    );
    rig.change(Change::Icons(vec![("play".into(), IconState::On)]))
        .unwrap();
    rig.text("ДЖЗИЙЛПФЦЧШЩЪЫЬЭЮЯ").unwrap();
    assert_eq!(rig.mock.lit(&rig.board)[0].row(19).segments, 1 << 32);
}

#[test]
fn the_mock_notices_an_output_that_nobody_asked_for() {
    let mut rig = msm9201(1..=4, "");
    rig.text("A").unwrap();
    rig.mock
        .check_for_strays(&crate::panel::Frame::dark(&rig.board).chips);
    assert!(rig.mock.violations()[0].contains("stray"));
}

#[test]
fn a_port_that_asks_for_it_stays_on_while_the_tube_is_dark() {
    let icons = "[icons]\nstandby = { pin = 'P1', while_dark = true }\nmute = { pin = 'P2' }";
    let mut rig = msm9201(1..=4, icons);
    for name in ["standby", "mute"] {
        rig.change(Change::Icons(vec![(name.into(), IconState::On)]))
            .unwrap();
    }
    let ports = |rig: &Rig| rig.mock.lit(&rig.board)[0].ports;
    assert_eq!(ports(&rig), 0b11);
    rig.change(Change::Power(false)).unwrap();
    assert_eq!(
        (ports(&rig), rig.service.engine.picture().icons[0].1),
        (0b01, true)
    );
    rig.service.engine.stop().unwrap();
    assert_eq!(ports(&rig), 0);
}
