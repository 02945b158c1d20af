use super::super::{Model, Rule};
use super::{ALL, Host, MS, bits_of};

/// Rewrites all state with no flicker, as a driver's refresh does.
fn refresh(host: &mut Host) {
    match host.models[0] {
        Model::Ml9209 => host.send_all(&[
            &[0x61],
            &[0x57],
            &[0x20, 1, 2],
            &[0x10, 0],
            &[0x30, 1],
            &[0x70],
        ]),
        Model::Msm9201 => {
            host.send_all(&[&[0xC1], &[0xA3], &[0x83], &[0x40, 1, 2, 3, 4, 5]]);
            host.fill(0x20, 0, 9);
            host.fill(0x60, 1, 9);
            host.send(&[0xE0]);
        }
        Model::Nju3426 => {
            host.fill(0x00, 0x5A, 30);
            host.send_all(&[&[0x40], &[0xBF]]);
        }
        model @ (Model::Ml9211 | Model::Msm9223) => {
            host.send_mode(0x5A, if model == Model::Ml9211 { 56 } else { 27 }, 0);
            host.send_mode(500, 10, 4);
        }
        other => panic!("{other:?} is not among these tests"),
    }
}

/// On every chip the fault changes the tube, a refresh mends it, and the host gets no blame.
fn check_recovery(fault: impl Fn(&mut Host)) {
    for model in ALL {
        let mut host = Host::of(model);
        refresh(&mut host);
        let wanted = host.bench.view(0);
        fault(&mut host);
        assert_ne!(host.bench.view(0), wanted, "{model:?}");
        refresh(&mut host);
        assert_eq!(host.bench.view(0), wanted, "{model:?}");
        host.broke(&[]);
    }
}

#[test]
fn a_chip_that_lost_power_is_dark_until_rewritten() {
    check_recovery(|host| {
        host.bench.set_powered(0, false);
        refresh(host);
        assert!(host.dark());
        host.bench.set_powered(0, true);
        assert!(host.dark());
    });
}

#[test]
fn scrambled_state_can_be_rewritten() {
    (0..20).for_each(|seed| check_recovery(|host| host.bench.scramble(0, seed)));
}

#[test]
fn a_seed_always_scrambles_the_same_way() {
    let scrambled = |model, seed| {
        let mut host = Host::of(model);
        host.bench.scramble(0, seed);
        host.bench.view(0)
    };
    for model in ALL {
        let views = || {
            (0..8)
                .map(|seed| scrambled(model, seed))
                .collect::<Vec<_>>()
        };
        assert_eq!(views(), views());
        assert!(views().iter().any(|view| *view != scrambled(model, 0)));
    }
}

#[test]
fn the_hosts_own_mistakes_still_count_after_a_fault() {
    let mut host = Host::of(Model::Nju3426);
    refresh(&mut host);
    host.bench.scramble(0, 1);
    host.send(&[0x8F]);
    host.broke(&[Rule::DutyChangedWhileOn]);
}

#[test]
fn garbage_from_a_stuck_data_line_is_not_the_hosts() {
    for (model, level) in ALL
        .into_iter()
        .flat_map(|model| [(model, false), (model, true)])
    {
        let (mut host, mut healthy) = (Host::of(model), Host::of(model));
        refresh(&mut healthy);
        host.bench.stick_data(Some(level));
        refresh(&mut host);
        assert_eq!(host.bench.sample_data(), level);
        assert_ne!(host.bench.view(0), healthy.bench.view(0), "{model:?}");
        host.bench.stick_data(None);
        refresh(&mut host);
        assert_eq!(host.bench.view(0), healthy.bench.view(0), "{model:?}");
        host.broke(&[]);
    }
}

#[test]
fn a_stuck_input_reads_as_all_keys_while_writes_still_arrive() {
    let mut host = Host::of(Model::Msm9223);
    host.bench.stick_data_in(Some(true));
    refresh(&mut host);
    assert_eq!(
        (host.read_switches(), host.segments()[0]),
        (0x1FFF_FFFF, 0x5A)
    );
}

#[test]
fn int_can_stick_high() {
    let mut host = Host::of(Model::Msm9223);
    host.bench.stick_int(0, Some(true));
    host.send(&[0xA0]);
    host.read_switches();
    assert!(host.bench.int(0));
    host.bench.stick_int(0, None);
    assert!(!host.bench.int(0));
}

#[test]
fn losing_power_drops_the_count_and_finds_a_held_key_again() {
    let mut host = Host::of(Model::Msm9223);
    host.bench.set_key(0, 1, 1, true).unwrap();
    host.bench.turn(0, true).unwrap();
    host.bench.set_powered(0, false);
    host.bench.advance(MS);
    assert!(!host.bench.int(0));
    host.bench.set_powered(0, true);
    host.bench.advance(MS);
    assert!(host.bench.int(0));
    assert_eq!(host.read_switches(), 1);
}

#[test]
fn a_failed_transfer_excuses_only_its_own_frame() {
    let mut host = Host::of(Model::Ml9209);
    host.select(true);
    host.clock(bits_of(&[0x20, 0x01]));
    host.bench.fail_transfer(0);
    host.select(false);
    host.broke(&[]);
    host.send(&[0x20, 0x01]);
    host.broke(&[Rule::UnfinishedPattern { bytes: 1 }]);
}

#[test]
fn after_a_failed_transfer_the_nju3426s_duty_may_be_guessed_once() {
    let mut host = Host::of(Model::Nju3426);
    refresh(&mut host);
    host.bench.fail_transfer(0);
    host.send(&[0x8F]);
    host.broke(&[]);
    host.send(&[0x9F]);
    host.broke(&[Rule::DutyChangedWhileOn]);
}
