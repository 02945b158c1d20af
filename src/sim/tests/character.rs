use super::super::{ChipSpec, Grid, Model, Rule};
use super::Host;

/// A chip's command bytes, with the address or value 0.
struct Sheet {
    model: Model,
    dcram: u8,
    cgram: u8,
    adram: u8,
    duty: u8,
    nine_digits: u8,
    lights: u8,
    pattern_bytes: usize,
}

const SHEETS: [Sheet; 2] = [
    Sheet {
        model: Model::Ml9209,
        dcram: 0x10,
        cgram: 0x20,
        adram: 0x30,
        duty: 0x50,
        nine_digits: 0x69,
        lights: 0x70,
        pattern_bytes: 2,
    },
    Sheet {
        model: Model::Msm9201,
        dcram: 0x20,
        cgram: 0x40,
        adram: 0x60,
        duty: 0xA0,
        nine_digits: 0xC1,
        lights: 0xE0,
        pattern_bytes: 5,
    },
];

impl Sheet {
    /// Nine digits with the lights still off. The given number of each RAM's cells is blank.
    fn host(&self, codes: usize, symbols: usize) -> Host {
        let mut host = Host::of(self.model);
        host.send_all(&[&[self.nine_digits], &[self.duty | 7]]);
        host.fill(self.cgram, 0, self.pattern_bytes);
        host.fill(self.dcram, 0, codes);
        host.fill(self.adram, 0, symbols);
        host
    }
}

const HELLO: [u8; 13] = [
    0x10, 0x31, 0x14, 0x1C, 0x22, 0x1F, 0x27, 0x30, 0x1F, 0x1C, 0x1C, 0x15, 0x18,
];

/// A chip whose ROM shows each code's ASCII value.
fn ml9209_showing_ascii() -> Host {
    let ascii = |code| {
        u64::from(if code < 0x30 {
            code + 0x30
        } else {
            code - 0x10
        })
    };
    Host::with(
        [ChipSpec::new(Model::Ml9209).with_rom(|code| Some(ascii(code)))],
        |bench| bench,
    )
}

fn text_from_the_last_grid(host: &Host) -> String {
    host.segments()
        .iter()
        .rev()
        .map(|&ascii| char::from(ascii as u8))
        .collect()
}

#[test]
fn hello_world_over_filled_ram_breaks_no_rule() {
    let mut host = ml9209_showing_ascii();
    host.fill(0x30, 0, 12);
    host.send_all(&[&[0x6C], &[0x57], &HELLO, &[0x70]]);
    assert_eq!(text_from_the_last_grid(&host), "HELLO WORLD!");
    assert_eq!(host.duty(), (7, 16));
    host.broke(&[]);
}

#[test]
fn hello_world_with_the_lights_first_works_but_flashes_undefined_ram() {
    let mut host = ml9209_showing_ascii();
    host.send_all(&[&[0x6C], &[0x57], &[0x70]]);
    host.broke(&[Rule::UndefinedRamLit { grid: 1 }]);
    host.send(&HELLO);
    assert_eq!(text_from_the_last_grid(&host), "HELLO WORLD!");
}

#[test]
fn the_heart_is_a_heart() {
    let mut host = SHEETS[1].host(9, 9);
    host.send_all(&[
        &[0x4F, 0x0C, 0x12, 0x24, 0x12, 0x0C],
        &[0x22, 0x0F],
        &[0xE0],
    ]);
    let dots = host.segments()[2];
    let row = |row: u32| {
        (0..5)
            .map(|column| {
                if dots >> (5 * row + column) & 1 == 1 {
                    '#'
                } else {
                    '.'
                }
            })
            .collect()
    };
    let rows: Vec<String> = (0..7).map(row).collect();
    assert_eq!(
        rows,
        [
            ".....", ".#.#.", "#.#.#", "#...#", ".#.#.", "..#..", "....."
        ]
    );
    host.broke(&[]);
}

#[test]
fn ml9209_patterns_come_low_byte_first_and_addresses_wrap() {
    let mut host = SHEETS[0].host(16, 16);
    host.send_all(&[
        &[0x2F, 0x01, 0x80, 0x34, 0x12],
        &[0x1F, 0x00, 0x0F],
        &[0x3F, 0xFD, 0x02],
        &[0x60],
        &[0x70],
    ]);
    let grids = host.bench.view(0).grids;
    assert_eq!(
        grids[0],
        Grid {
            segments: 0x8001,
            ad: 0b10
        }
    );
    assert_eq!(
        grids[15],
        Grid {
            segments: 0x1234,
            ad: 0b01
        }
    );
    host.broke(&[]);
}

#[test]
fn msm9201_addresses_wrap_only_after_eight_dummies() {
    let mut host = Host::with(
        [ChipSpec::new(Model::Msm9201).with_rom(|code| Some(code.into()))],
        |bench| bench,
    );
    host.fill(0x20, 0x20, 24);
    host.fill(0x60, 0, 24);
    host.send(&[0x37, 0x41, 0, 0, 0, 0, 0, 0, 0, 0, 0x42]);
    host.send_all(&[&[0x77, 0xF9], &[0xC0], &[0xA0], &[0xE0]]);
    let grids = host.bench.view(0).grids;
    assert_eq!(
        grids[..2],
        [
            Grid {
                segments: 0x42,
                ad: 0
            },
            Grid {
                segments: 0x20,
                ad: 0
            }
        ]
    );
    assert_eq!(
        grids[23..],
        [Grid {
            segments: 0x41,
            ad: 0b1001
        }]
    );
    assert_eq!(host.duty(), (8, 16));
    host.broke(&[]);
}

#[test]
fn msm9201_ports_work_in_the_dark() {
    let mut host = Host::of(Model::Msm9201);
    host.send(&[0x95]);
    assert_eq!(host.bench.view(0).ports, 0b0101);
    assert!(host.dark());
}

#[test]
fn all_on_has_priority_and_needs_no_ram() {
    let all = [
        Grid {
            segments: 0xFFFF,
            ad: 0x3,
        },
        Grid {
            segments: 0x7_FFFF_FFFF,
            ad: 0xF,
        },
    ];
    for (sheet, all) in SHEETS.iter().zip(all) {
        let mut host = sheet.host(0, 0);
        for (bits, grid) in [(0b10, all), (0b01, Grid::default()), (0b11, all)] {
            host.send(&[sheet.lights | bits]);
            assert_eq!(host.bench.view(0).grids, [grid; 9]);
        }
        host.broke(&[]);
    }
}

#[test]
fn the_ml9209_is_dark_at_duty_0() {
    let mut host = SHEETS[0].host(0, 0);
    host.send_all(&[&[0x72], &[0x50]]);
    assert_eq!(host.segments(), [0; 9]);
}

#[test]
fn undefined_ram_shows_and_is_reported() {
    for sheet in SHEETS {
        let mut host = sheet.host(8, 9);
        host.send(&[sheet.lights]);
        host.broke(&[Rule::UndefinedRamLit { grid: 9 }]);
        assert_ne!(host.segments()[8], 0);

        let mut host = sheet.host(9, 8);
        host.send(&[sheet.lights]);
        host.broke(&[Rule::UndefinedAdLit { grid: 9 }]);
        assert_ne!(host.bench.view(0).grids[8].ad, 0);
    }
}

#[test]
fn undefined_ram_uncovered_with_the_lights_on_is_reported() {
    for sheet in SHEETS {
        let mut host = sheet.host(9, 9);
        host.send_all(&[&[sheet.lights], &[sheet.nine_digits + 1]]);
        host.broke(&[Rule::UndefinedRamLit { grid: 10 }]);
        host.send(&[sheet.dcram | 1, 0x05]);
        host.broke(&[Rule::UndefinedPatternLit { grid: 2, slot: 5 }]);
        assert_ne!(host.segments()[1], 0);
    }
}

#[test]
fn lights_before_digits_and_duty_are_reported() {
    for sheet in SHEETS {
        let mut host = Host::of(sheet.model);
        host.send(&[sheet.lights | 0b10]);
        host.broke(&[Rule::LitBeforeDigits, Rule::LitBeforeDuty]);
    }
}

#[test]
fn an_unfinished_pattern_is_reported() {
    for sheet in SHEETS {
        let mut host = Host::of(sheet.model);
        host.fill(sheet.cgram, 0, sheet.pattern_bytes + 1);
        host.broke(&[Rule::UnfinishedPattern { bytes: 1 }]);
    }
}

#[test]
fn a_second_command_in_a_frame_is_reported() {
    for sheet in SHEETS {
        let mut host = Host::of(sheet.model);
        host.send(&[sheet.duty, sheet.nine_digits]);
        host.broke(&[Rule::ByteAfterCommand {
            byte: sheet.nine_digits,
        }]);
    }
}

#[test]
fn every_unlisted_command_is_a_test_mode() {
    let ml9209 = (0x00..=0x0F)
        .chain(0x40..=0x4F)
        .chain(0x80..=0xFF)
        .map(|command| (Model::Ml9209, command));
    for (model, command) in ml9209.chain((0x00..=0x1F).map(|command| (Model::Msm9201, command))) {
        let mut host = Host::of(model);
        host.send(&[command]);
        host.broke(&[Rule::TestMode { command }]);
    }
}
