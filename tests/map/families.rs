//! The kinds of panel that are measured.

use crate::wiring::{
    Builder, Chip, ML9209, ML9211, MSM9201, MSM9223, NJU3426, Random, SLAVE, Wiring,
};

pub struct Family {
    pub name: &'static str,
    pub seeds: u64,
    build: fn(&mut Builder),
}

impl Family {
    pub fn wiring(&self, seed: u64) -> Wiring {
        let salt = self
            .name
            .bytes()
            .fold(0, |sum, byte| sum * 3 % 65_521 + u64::from(byte));
        let mut builder = Builder {
            random: Random(salt << 32 | seed),
            wiring: Wiring::default(),
        };
        (self.build)(&mut builder);
        builder.wiring
    }
}

pub const SIXTEEN_SEGMENTS: Family = Family {
    name: "ML9209, 12 x 16 segments, grids and pins scrambled",
    seeds: 15,
    build: |panel| panel.cell_a_grid(ML9209, "16seg", 12, &[]),
};

pub const DIGITS_AND_ICONS: Family = Family {
    name: "ML9211, 8 digits and 10 icons anywhere",
    seeds: 15,
    build: |panel| {
        let grids = panel.random.pick(&[2, 3]);
        let marks: &[&str] = panel.random.pick(&[&[], &["dp"]]);
        panel.cells_side_by_side(&[Chip { grids, ..ML9211 }], "7seg", 8, marks);
        panel.icons(10);
    },
};

pub const MARKS: Family = Family {
    name: "ML9209, 14 segments with point and comma, icons",
    seeds: 8,
    build: |panel| {
        let cells = 6 + panel.random.below(8);
        panel.cell_a_grid(ML9209, "14seg", cells, &["dp", "comma"]);
        panel.icons(4);
    },
};

pub const DOTS: Family = Family {
    name: "MSM9201, 8 to 24 cells of dots, icons",
    seeds: 8,
    build: |panel| {
        let cells = panel.random.pick(&[8, 13, 16, 20, 24]);
        panel.cell_a_grid(MSM9201, "5x7", cells, &[]);
        panel.icons(4);
    },
};

pub const CLOCK: Family = Family {
    name: "NJU3426, a clock with a half digit and a colon",
    seeds: 8,
    build: |panel| {
        panel.cell_a_grid(NJU3426, "7seg", 4, &[]);
        let colon = panel.spare()[0].clone();
        let cells = &mut panel.wiring.rows[0].cells;
        cells[0].retain(|name, _| name == "b" || name == "c");
        cells[1].insert("colon".into(), colon);
        panel.icons(3);
    },
};

pub const SWAPPED_AXES: Family = Family {
    name: "NJU3426 or ML9209, axes swapped",
    seeds: 8,
    build: |panel| {
        let chip = panel.random.pick(&[NJU3426, ML9209]);
        let (kind, cells) = (
            panel.random.pick(&["7seg", "14seg"]),
            4 + panel.random.below(7),
        );
        panel.swapped_axes(chip, kind, cells);
        panel.icons(2);
    },
};

pub const CONTROLS: Family = Family {
    name: "MSM9223, 6 digits, icons, keys and knob",
    seeds: 8,
    build: |panel| {
        panel.cells_side_by_side(&[MSM9223], "7seg", 6, &["dp"]);
        panel.icons(4);
        panel.controls();
    },
};

pub const MASTER_AND_SLAVE: Family = Family {
    name: "Master and slave, 12 x 14 segments, icons",
    seeds: 8,
    build: |panel| {
        let master = panel.random.pick(&[ML9211, MSM9223]);
        panel.cells_side_by_side(&[master, SLAVE], "14seg", 12, &[]);
        panel.icons(5);
    },
};

pub const TWO_ROWS: Family = Family {
    name: "ML9211, two rows of different kinds",
    seeds: 8,
    build: |panel| {
        panel.cells_side_by_side(&[ML9211], "14seg", 6, &[]);
        panel.scattered(ML9211, "7seg", 2);
        panel.icons(3);
    },
};

pub const FAULTS: Family = Family {
    name: "Any chip, regular but for three faults",
    seeds: 15,
    build: |panel| {
        match panel
            .random
            .pick(&[ML9209, MSM9201, NJU3426, ML9211, MSM9223])
        {
            chip if chip.grids == 3 => panel.cells_side_by_side(&[chip], "7seg", 8, &[]),
            chip if chip.pins == 35 => panel.cell_a_grid(chip, "5x7", 10, &[]),
            chip => panel.cell_a_grid(chip, "14seg", 10, &[]),
        }
        (0..3).for_each(|_| panel.fault());
        panel.icons(2);
    },
};

pub const SCATTERED: Family = Family {
    name: "ML9211 or MSM9223, 4 digits with no pattern at all",
    seeds: 8,
    build: |panel| {
        let chip = panel.random.pick(&[ML9211, MSM9223]);
        panel.scattered(chip, "7seg", 4);
        panel.icons(3);
    },
};

pub const JOINED_STARS: Family = Family {
    name: "ML9209, 12 x 14 or 16 segments, scrambled, some joined",
    seeds: 15,
    build: |panel| {
        let kind = panel.random.pick(&["14seg", "16seg"]);
        panel.cell_a_grid(ML9209, kind, 12, &[]);
        panel.join();
    },
};

pub const JOINED_DIGITS: Family = Family {
    name: "ML9211, 8 digits and 10 icons, some strokes joined",
    seeds: 15,
    build: |panel| {
        (DIGITS_AND_ICONS.build)(panel);
        panel.join();
    },
};
