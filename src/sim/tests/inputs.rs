use super::super::{Inputs, Model, NoSuchInput, Pin, Rule};
use super::{Host, MS, US};

impl Host {
    /// Changes a key and waits for the scan.
    fn key(&mut self, row: u8, column: u8, down: bool) {
        self.bench.set_key(0, row, column, down).unwrap();
        self.bench.advance(MS);
    }

    fn turn(&mut self, steps: i32) {
        (0..steps.abs()).for_each(|_| self.bench.turn(0, steps > 0).unwrap());
    }

    fn stop_scan(&mut self) {
        self.send(&[0xA0]);
    }

    /// R1 and the count.
    fn read_knob(&mut self) -> (u64, u64) {
        let switches = self.read_switches();
        (switches >> 25 & 1, switches >> 26)
    }

    fn inputs(&self) -> &Inputs {
        self.bench.inputs(0).unwrap()
    }
}

#[test]
fn a_key_raises_int_after_one_cycle_and_holds_it_until_the_stop() {
    let mut host = Host::of(Model::Msm9223);
    assert_eq!(host.bench.next_int_change(0), None);
    host.bench.set_key(0, 2, 3, true).unwrap();
    assert_eq!(host.bench.next_int_change(0), Some(MS + 246 * US));
    host.bench.advance(246 * US - 1);
    assert!(!host.bench.int(0));
    host.bench.advance(1);
    assert!(host.bench.int(0) && host.inputs().keys_unread());
    assert_eq!(host.bench.next_int_change(0), None);
    assert_eq!(host.read_switches(), 1 << 7);
    assert!(host.bench.int(0) && !host.inputs().keys_unread());
    host.stop_scan();
    assert!(!host.bench.int(0) && !host.inputs().scanning());
    host.broke(&[]);
}

#[test]
fn a_change_during_the_scan_needs_a_second_stop() {
    let mut host = Host::of(Model::Msm9223);
    host.key(1, 1, true);
    host.key(1, 1, false);
    host.stop_scan();
    assert!(host.bench.int(0) && host.inputs().scanning());
    host.stop_scan();
    assert!(!host.bench.int(0) && !host.inputs().scanning());
}

#[test]
fn a_second_key_in_a_column_is_unseen_while_stopped() {
    let mut host = Host::of(Model::Msm9223);
    host.key(1, 5, true);
    host.stop_scan();
    host.key(5, 5, true);
    assert!(!host.bench.int(0));
    assert_eq!(host.read_switches(), 1 << 4);
    assert!(host.inputs().keys_unread());
    host.key(1, 1, true);
    assert_eq!(host.read_switches(), 1 << 24 | 1 << 4 | 1);
}

#[test]
fn the_count_has_a_sign_saturates_and_is_cleared_by_mode_6() {
    let mut host = Host::of(Model::Msm9223);
    for (steps, knob) in [
        (3, (0, 3)),
        (0, (0, 0)),
        (-2, (1, 2)),
        (9, (0, 7)),
        (-8, (1, 7)),
    ] {
        host.turn(steps);
        assert_eq!(host.read_knob(), knob);
    }
    assert_eq!(host.inputs().steps_lost(), 3);
    host.turn(-1);
    host.turn(3);
    assert_eq!(host.read_knob(), (0, 2));
    host.broke(&[]);
}

#[test]
fn the_knob_holds_int_until_the_mode_6_frame_ends() {
    let mut host = Host::of(Model::Msm9223);
    host.turn(1);
    host.stop_scan();
    assert!(host.bench.int(0));
    host.send(&[0xC0]);
    assert!(!host.bench.int(0) && host.inputs().steps_unread());
    assert_eq!(host.receive(32), 1 << 26);
    assert!(!host.inputs().steps_unread());
    host.broke(&[]);
}

#[test]
fn chatter_on_the_knob_is_absorbed() {
    let mut host = Host::of(Model::Msm9223);
    host.bench.set_encoder(0, true, false).unwrap();
    assert_eq!(host.bench.next_int_change(0), Some(MS + 620));
    host.bench.advance(619);
    host.bench.set_encoder(0, false, false).unwrap();
    assert_eq!(host.read_knob(), (0, 0));
}

#[test]
fn the_adc_gives_six_channels_once_they_are_converted() {
    let mut host = Host::of(Model::Msm9223);
    for channel in 1..=6 {
        host.bench.set_adc(0, channel, 0x11 * channel).unwrap();
    }
    let ready = host.inputs().adc_ready_at();
    assert_eq!(
        ready,
        8 * 394 * US,
        "CH2 was converted last, so it comes last"
    );
    host.send_mode(0, 0, 7);
    assert_eq!(host.receive(48), 0x0000_0033_0000);
    host.bench.advance_to(ready);
    host.send(&[0xE0]);
    assert_eq!(host.receive(48), 0x6655_4433_2211);
    host.broke(&[]);
}

#[test]
fn a_read_that_is_cut_short_or_written_over_is_reported() {
    let mut host = Host::of(Model::Msm9223);
    host.send_mode(0, 0, 6);
    host.receive(28);
    host.broke(&[Rule::ReadThrownAway {
        taken: 28,
        needed: 29,
    }]);
    for (mode, needed) in [(6, 29), (7, 8)] {
        host.send_mode(0, 0, mode);
        host.send_mode(1023 << 17, 27, 4);
        host.broke(&[Rule::ReadThrownAway { taken: 0, needed }]);
        assert!(host.dark());
    }
}

#[test]
fn data_in_echoes_the_host_unless_the_chip_drives() {
    let mut host = Host::of(Model::Msm9223);
    host.send_mode(0, 0, 6);
    host.set(Pin::Data, true);
    assert!(host.bench.sample_data());
    assert_eq!(host.receive(29), 0);
    assert!(host.bench.sample_data());
    host.broke(&[]);
}

#[test]
fn inputs_that_do_not_exist_are_refused() {
    let mut bench = Host::of(Model::Msm9223).bench;
    for (row, column) in [(0, 1), (6, 1), (1, 0), (1, 6)] {
        assert_eq!(bench.set_key(0, row, column, true), Err(NoSuchInput));
    }
    assert_eq!(
        [0, 7].map(|channel| bench.set_adc(0, channel, 1)),
        [Err(NoSuchInput); 2]
    );
    assert_eq!(
        Host::of(Model::Ml9211).bench.turn(0, true),
        Err(NoSuchInput)
    );
}
