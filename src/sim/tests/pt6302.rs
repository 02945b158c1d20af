//! The PT6302 and MSM9202, by their command lists.

use super::super::{Model, Rule};
use super::Host;

/// Nine grids that show slot 0, which is blank.
fn lit(model: Model) -> Host {
    let mut host = Host::of(model);
    host.send_all(&[&[0x61], &[0x57]]);
    host.fill(0x20, 0, 5);
    host.fill(0x10, 0, 9);
    host.fill(0x30, 0, 9);
    host.send(&[0x70]);
    host
}

#[test]
fn patterns_wrap_after_eight_slots_and_codes_after_sixteen_grids() {
    for model in [Model::Pt6302, Model::Msm9202] {
        let mut host = lit(model);
        host.send(&[0x2F, 0x01, 0, 0, 0, 0, 0, 0, 0, 0, 0x40]);
        host.send_all(&[&[0x1F, 0, 0x07], &[0x31, 0xFE], &[0x4E]]);
        let view = host.bench.view(0);
        assert_eq!(host.segments()[..2], [1, 1 << 34]);
        assert_eq!(
            (view.grids.len(), view.grids[1].ad, view.ports, host.duty()),
            (9, 0b10, 0b10, (15, 16))
        );
        host.send(&[0x71]);
        assert!(host.dark() && host.bench.view(0).ports == 0b10);
        host.broke(&[]);
    }
}

#[test]
fn each_wrong_frame_is_reported() {
    for (model, frame, rules) in [
        (Model::Pt6302, &[0x80][..], &[][..]),
        (Model::Pt6302, &[0x81], &[Rule::TestMode { command: 0x81 }]),
        (Model::Msm9202, &[0x80], &[Rule::TestMode { command: 0x80 }]),
        (
            Model::Pt6302,
            &[0x20, 1, 2],
            &[Rule::UnfinishedPattern { bytes: 2 }],
        ),
        (
            Model::Pt6302,
            &[0x10, 0x07],
            &[Rule::UndefinedPatternLit { grid: 1, slot: 7 }],
        ),
        (Model::Pt6302, &[0x10, 0x08], &[]),
        (
            Model::Msm9202,
            &[0x60],
            &[Rule::UndefinedRamLit { grid: 10 }],
        ),
    ] {
        let mut host = lit(model);
        host.send(frame);
        host.broke(rules);
    }
}
