//! Futaba's tubes, by their list of commands.

use super::super::{Model, Rule};
use super::{Host, MS};

fn ready(model: Model) -> Host {
    let mut host = Host::of(model);
    host.bench.advance(MS);
    host
}

#[test]
fn the_flowchart_lights_the_tube_and_stand_by_darkens_it() {
    let mut host = ready(Model::Futaba8);
    assert!(host.dark());
    host.send_all(&[
        &[0xE0, 0x07],
        &[0xE4, 0xFF],
        &[0x47, 0x01, 0, 0, 0, 0x40, 0x02, 0, 0, 0, 0],
    ]);
    host.send_all(&[&[0x37, 0x20, 0x07, 0x00], &[0x61, 0xF1], &[0xE8, 0x00]]);
    assert_eq!(host.segments()[..2], [1 | 1 << 34, 1 << 5]);
    assert_eq!(
        (
            host.segments().len(),
            host.duty(),
            host.bench.view(0).grids[1].ad
        ),
        (8, (240, 255), 1)
    );
    for (command, is_dark) in [(0xED, true), (0xEC, false), (0xEA, true)] {
        host.send(&[command]);
        assert_eq!(host.dark(), is_dark);
    }
    host.broke(&[]);
}

#[test]
fn each_wrong_frame_is_reported() {
    let unfit = |byte| Rule::NotForThisTube { byte };
    for (frame, rules) in [
        (
            &[0xE8][..],
            &[Rule::LitBeforeDigits, Rule::LitBeforeDuty][..],
        ),
        (&[0xE9], &[unfit(0xE9)]),
        (&[0x80], &[unfit(0x80)]),
        (&[0x38], &[unfit(0x38)]),
        (&[0xE0, 0x07], &[unfit(0x07)]),
        (&[0xE0, 0x8F], &[unfit(0x8F)]),
        (
            &[0xE4],
            &[Rule::ShortFrame {
                bits: 8,
                needed: 16,
            }],
        ),
        (&[0xE4, 1, 2], &[Rule::ByteAfterCommand { byte: 2 }]),
        (&[0x40, 1, 2], &[Rule::UnfinishedPattern { bytes: 2 }]),
    ] {
        let mut host = ready(Model::Futaba16);
        host.send(frame);
        host.broke(rules);
    }
}
