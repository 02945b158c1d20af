use super::super::{Bench, ChipSpec, Counters, Model, Pin, Rule};
use super::{ALL, Host, MS, US, bits_of, harmless_frame, with_reset};

const WITH_RESET_PIN: [Model; 3] = [Model::Ml9209, Model::Msm9201, Model::Nju3426];

#[test]
fn five_chips_share_a_bus_and_each_hears_only_its_own_frames() {
    let mut host = Host::with(ALL.map(ChipSpec::new), |bench| bench);
    host.bench.log_frames();
    let frames: [&[u8]; 5] = [&[0x53], &[0xA1], &[0x90], &[0xF8, 0x9F], &[0x08, 0x80]];
    for (chip, frame) in frames.into_iter().enumerate() {
        host.chip = chip;
        host.send(frame);
        host.clock(bits_of(&[0xA5]));
    }
    for (chip, duty) in [3, 9, 4, 1016, 1].into_iter().enumerate() {
        assert_eq!(host.bench.view(chip).duty.numerator, duty);
        let logged: Vec<_> = host
            .bench
            .take_frames(chip)
            .iter()
            .map(|frame| frame.bytes())
            .collect();
        assert_eq!(logged, [frames[chip]]);
    }
    // The host takes 20 us to select and 60 us a bit.
    assert_eq!(
        host.bench.counters(0),
        Counters {
            frames: 1,
            bits: 8,
            busy: 500 * US
        }
    );
    assert_eq!(
        host.bench.total_counters(),
        Counters {
            frames: 5,
            bits: 56,
            busy: 3_460 * US
        }
    );
    host.broke(&[]);
}

#[test]
fn two_chips_selected_at_once_are_reported() {
    let mut host = Host::with([Model::Ml9209, Model::Ml9211].map(ChipSpec::new), |bench| {
        bench
    });
    host.set(Pin::Cs(0), false);
    host.set(Pin::Cs(1), true);
    host.broke(&[Rule::SelectedTogether { other: 0 }]);
}

#[test]
fn a_partial_byte_is_reported_and_dropped() {
    for model in WITH_RESET_PIN {
        let mut host = Host::of(model);
        host.send_bits([true; 3]);
        host.send(harmless_frame(model));
        host.broke(&[Rule::PartialByte { bits: 3 }]);
    }
}

#[test]
fn a_wired_reset_must_be_used_unless_the_chip_resets_itself() {
    for model in ALL {
        let mut host = Host::with([with_reset(model)], |bench| bench);
        host.send(harmless_frame(model));
        let needed = matches!(model, Model::Ml9209 | Model::Msm9201);
        host.broke(if needed { &[Rule::MissingReset] } else { &[] });
    }
}

#[test]
fn reset_restores_the_registers_and_frames_during_it_are_reported() {
    for (model, duty) in WITH_RESET_PIN.into_iter().zip([0x5F, 0xA7, 0xF0]) {
        let mut host = Host::with([with_reset(model)], |bench| bench);
        let fresh = host.bench.view(0);
        host.bench.preset(Pin::Reset(0), false);
        host.bench.advance(US);
        host.set(Pin::Reset(0), true);
        host.bench.advance(MS);
        host.send(&[duty]);
        assert_eq!(host.duty(), (15, 16));
        host.set(Pin::Reset(0), false);
        host.send(&[duty]);
        assert_eq!(host.bench.view(0), fresh);
        host.broke(&[Rule::ClockedInReset]);
    }
}

#[test]
fn the_supply_comes_on_only_after_the_chip_is_initialised() {
    for model in ALL {
        let mut host = Host::with([ChipSpec::new(model)], Bench::with_supply_switch);
        host.set(Pin::Supply, true);
        host.broke(&[Rule::SupplyBeforeInit]);
        host.set(Pin::Supply, false);
        host.send(harmless_frame(model));
        host.set(Pin::Supply, true);
        host.broke(&[]);
    }
}

#[test]
fn the_tube_is_dark_without_its_supply() {
    let mut host = Host::with([ChipSpec::new(Model::Ml9211)], Bench::with_supply_switch);
    host.send_mode(1, 56, 0);
    host.send_mode(1, 10, 4);
    assert_eq!(host.segments(), [0; 3]);
    host.set(Pin::Supply, true);
    assert_eq!(host.segments(), [1; 3]);
}

#[test]
fn first_levels_are_not_edges() {
    let mut bench = Bench::new([ChipSpec::new(Model::Ml9211)]).with_supply_switch();
    for pin in [Pin::Cs(0), Pin::Clock, Pin::Data, Pin::Supply] {
        bench.preset(pin, true);
        assert!(bench.level(pin));
    }
    bench.set(Pin::Cs(0), false);
    assert_eq!((bench.violations(), bench.counters(0).bits), (&[][..], 0));
}

#[test]
fn violations_are_capped_counted_and_readable() {
    let mut host = Host::of(Model::Ml9209);
    (0..250).for_each(|_| host.send(&[0x8A]));
    assert_eq!(
        (host.bench.violations().len(), host.bench.violation_count()),
        (100, 250)
    );
    let first = host.bench.violations()[0].to_string();
    assert_eq!(
        first,
        "chip 0 (ML9209) at 1460.000 us: command 8A is a test mode"
    );
}

#[test]
fn a_bench_can_be_shared_in_a_mutex() {
    let bench = std::sync::Mutex::new(Bench::new([ChipSpec::new(Model::Msm9223)]));
    std::thread::scope(|scope| {
        scope.spawn(|| bench.lock().unwrap().advance(5));
    });
    assert_eq!(bench.lock().unwrap().now(), 5);
}
