use super::super::{ChipSpec, Model, Pin, Rule};
use super::{Host, bits_of};

/// Each character holds its own number, as in the datasheet's shift example.
fn numbered() -> Host {
    let mut host = Host::of(Model::Nju3426);
    let ram = (0..15).flat_map(|character| [character, 0]);
    host.send(&[0x00].into_iter().chain(ram).collect::<Vec<_>>());
    host
}

#[test]
fn after_reset_t0_shows_c1() {
    let mut host = numbered();
    assert!(host.dark());
    host.send(&[0x88]);
    assert_eq!(
        host.segments(),
        [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14]
    );
    assert_eq!(host.duty(), (2, 16));
    host.broke(&[]);
}

#[test]
fn the_shift_follows_the_datasheet_example() {
    let mut host = numbered();
    host.send_all(&[&[0x42], &[0xFD]]);
    assert_eq!(
        host.segments(),
        [2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 0, 13, 14]
    );
    host.send(&[0x43]);
    assert_eq!(
        host.segments(),
        [3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 0, 1, 13, 14]
    );
    assert_eq!(host.duty(), (15, 16));
    host.broke(&[]);
}

#[test]
fn the_address_wraps_after_two_ignored_bytes() {
    let mut host = numbered();
    host.send_all(&[
        &[0x1C, 0x34, 0x12, 0xFF, 0xFF, 0x78, 0x56],
        &[0x40],
        &[0x88],
    ]);
    assert_eq!((host.segments()[0], host.segments()[13]), (0x5678, 0x1234));
    host.broke(&[]);
}

#[test]
fn the_bit_order_probe_is_dim_when_right_and_dark_when_wrong() {
    for msb_first in [false, true] {
        let mut host = Host::with(
            [ChipSpec {
                msb_first,
                ..ChipSpec::new(Model::Nju3426)
            }],
            |bench| bench,
        );
        host.fill(0x00, 0xFF, 30);
        host.send(&[0xFF]);
        assert_eq!(host.segments(), [0xFFFF; 14]);
        host.send_all(&[&[0x81], &[0x8F]]);
        assert_eq!(host.dark(), msb_first);
    }
}

#[test]
fn it_can_sample_on_the_falling_edge() {
    let mut host = Host::with(
        [ChipSpec {
            falling_edge: true,
            ..ChipSpec::new(Model::Nju3426)
        }],
        |bench| bench,
    );
    host.select(true);
    for bit in bits_of(&[0xB0]) {
        host.set(Pin::Clock, true);
        host.set(Pin::Data, bit);
        host.set(Pin::Clock, false);
    }
    host.select(false);
    assert_eq!(host.duty(), (8, 16));
}

#[test]
fn duty_and_shift_length_change_only_while_off() {
    let (duty, shift) = (Rule::DutyChangedWhileOn, Rule::ShiftChangedWhileOn);
    let cases: [(&[u8], &[Rule]); 6] = [
        (&[0xFF, 0xFF], &[]),
        (&[0xFF, 0xF7, 0x88], &[]),
        (&[0xFF, 0xEF], &[duty]),
        (&[0xFF, 0xFE], &[shift]),
        (&[0xFF, 0x80], &[duty, shift]),
        (&[0xF7, 0x80, 0xFF], &[]),
    ];
    for (commands, rules) in cases {
        let mut host = numbered();
        commands.iter().for_each(|&command| host.send(&[command]));
        host.broke(rules);
    }
}

#[test]
fn bad_addresses_are_reported() {
    let mut host = numbered();
    host.send(&[0x1E]);
    host.broke(&[Rule::RamAddress { address: 0x1E }]);
    host.send(&[0x4F]);
    host.broke(&[Rule::ProhibitedInitialAddress]);
    host.send_all(&[&[0x49], &[0x88]]);
    host.broke(&[Rule::InitialAddressOutsideLoop {
        address: 9,
        last: 7,
    }]);
    host.send_all(&[&[0x47], &[0x48]]);
    host.broke(&[Rule::InitialAddressOutsideLoop {
        address: 8,
        last: 7,
    }]);
}

#[test]
fn undefined_ram_shows_and_is_reported() {
    let mut host = Host::of(Model::Nju3426);
    host.fill(0x02, 0, 28);
    host.send(&[0x88]);
    host.broke(&[]);
    host.send(&[0x42]);
    host.broke(&[Rule::UndefinedRamLit { grid: 6 }]);
    assert_ne!(host.segments()[6], 0);
}
