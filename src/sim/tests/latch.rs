use super::super::{ChipSpec, Model, Rule};
use super::Host;

const CHIPS: [(Model, u32); 2] = [(Model::Ml9211, 56), (Model::Msm9223, 27)];

#[test]
fn f8_9f_is_full_brightness() {
    for (model, _) in CHIPS {
        let mut host = Host::of(model);
        assert!(host.dark());
        host.send(&[0xF8, 0x9F]);
        assert_eq!(host.duty(), (1016, 1024));
        host.send_mode(1015, 10, 4);
        assert_eq!(host.duty(), (1015, 1024));
        host.broke(&[]);
    }
}

#[test]
fn mode_0_writes_every_grid_and_modes_1_to_3_one() {
    for (model, segments) in CHIPS {
        let mut host = Host::of(model);
        let last = 1 << (segments - 1);
        host.send_mode(1, 10, 4);
        host.send_mode(1, segments, 0);
        assert_eq!(host.segments(), [1, 1, 1]);
        host.send_mode(last, segments, 1);
        host.send_mode(6, segments, 3);
        assert_eq!(host.segments(), [last, 1, 6]);
        host.broke(&[]);
    }
}

#[test]
fn data_latches_when_cs_falls() {
    let mut host = Host::of(Model::Ml9211);
    host.select(true);
    host.clock(super::bits_of(&[0xF8, 0x9F]));
    assert!(host.dark());
    host.select(false);
    assert!(!host.dark());
}

#[test]
fn a_duplex_slave_takes_its_masters_dimming() {
    let master = ChipSpec {
        duplex: true,
        ..ChipSpec::new(Model::Msm9223)
    };
    let slave = ChipSpec {
        duplex: true,
        slave_of: Some(0),
        ..ChipSpec::new(Model::Ml9211)
    };
    let mut host = Host::with([master, slave], |bench| bench);
    host.send_mode(64, 10, 4);
    host.chip = 1;
    host.send_mode(900, 10, 4);
    host.send_mode(5, 56, 2);
    assert_eq!((host.segments(), host.duty()), (vec![0, 5], (64, 1024)));
    host.bench.set_powered(0, false);
    assert!(host.dark());
    host.broke(&[]);
}

#[test]
fn short_frames_are_reported() {
    for (model, segments) in CHIPS {
        let mut host = Host::of(model);
        host.send_mode(0, segments - 1, 1);
        host.broke(&[Rule::ShortFrame {
            bits: segments + 2,
            needed: segments + 3,
        }]);
        host.send_mode(0, 9, 4);
        host.broke(&[Rule::ShortFrame {
            bits: 12,
            needed: 13,
        }]);
        host.send(&[]);
        host.broke(&[Rule::ShortFrame {
            bits: 0,
            needed: 13,
        }]);
    }
}

#[test]
fn padding_behind_or_with_ones_is_reported() {
    for (model, segments) in CHIPS {
        let mut host = Host::of(model);
        host.send(&[0xFF, 0x13]);
        host.broke(&[Rule::ShortFrame {
            bits: 16,
            needed: segments + 3,
        }]);
        host.send(&[0xFC, 0x9F]);
        host.broke(&[Rule::DataInPadding {
            bits: 16,
            needed: 13,
        }]);
    }
}

#[test]
fn the_ml9211_has_no_input_modes() {
    let mut host = Host::of(Model::Ml9211);
    for mode in 5..=7 {
        host.send(&[mode << 5]);
        host.broke(&[Rule::UnsupportedMode { mode }]);
    }
}
