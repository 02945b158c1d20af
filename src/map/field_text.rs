//! A row as a `[[field]]`, written as a person would: what its cells share comes once.

use toml_edit::Value;

use super::findings::{Cell, Findings, Row, commonest};
use super::outputs::Shift;
use crate::board::{Chip, Output};
use crate::chip::{Grid, Pin};
use crate::text::{Kind, Segments};

const LONGEST_LINE: usize = 100;

/// The chip and grid that a bare pin number is on.
#[derive(Clone, Copy, Default)]
pub struct Home {
    chip: Option<usize>,
    grid: Option<Grid>,
}

/// The segments that a field gives all its cells.
#[derive(Default)]
struct Shared {
    cell: Cell,
    home: Home,
}

/// A cell as the shared segments, moved, and its differences from them.
struct Described {
    home: Home,
    offset: i8,
    own: Cell,
    absent: Vec<Segments>,
}

pub fn field(name: &str, row: &Row, found: &Findings, chips: &[Chip]) -> String {
    let cells: Vec<&Cell> = row.cells.iter().filter(|cell| cell.has_strokes()).collect();
    let kind = narrowest_kind(row);
    let shared = best_shared(&cells, found);
    let entries = |cell: &Cell, home: Home| {
        let entry = |(part, output): (&Segments, &Output)| {
            let outputs: Vec<String> = found
                .with_twins(*output)
                .map(|output| pin(output, home, chips))
                .collect();
            format!("{} = {}", part_name(kind, *part), one_or_list(&outputs))
        };
        cell.0.iter().map(entry).collect::<Vec<_>>()
    };
    let cell_text = |cell: &&Cell| {
        let Described {
            home,
            offset,
            own,
            absent,
        } = describe(cell, &shared, found);
        let mut segments = entries(&own, home);
        segments.extend(
            absent
                .iter()
                .map(|part| format!("{} = false", part_name(kind, *part))),
        );
        let chip = home.chip.unwrap_or_default();
        let grid = home.grid.map(|grid| chips[chip].model.grid_number(grid));
        let mut keys = Vec::from_iter((chips.len() > 1).then(|| chip_key(&chips[chip])));
        keys.extend(grid.map(|grid| format!("grid = {grid}")));
        keys.extend(
            (offset != 0 || keys.is_empty() && segments.is_empty())
                .then(|| format!("offset = {offset}")),
        );
        keys.extend((!segments.is_empty()).then(|| format!("segments = {}", table(&segments))));
        match grid {
            Some(grid) if keys.len() == 1 => grid.to_string(),
            _ => table(&keys),
        }
    };

    let mut text = format!(
        "[[field]]\nname = {}\nkind = \"{}\"\n",
        Value::from(name),
        kind.name()
    );
    if cells.len() < row.cells.len() {
        let missing = row.cells.len() - cells.len();
        text += &format!(
            "# No output lit {missing} of the {} cells.\n",
            row.cells.len()
        );
    }
    text += "# From left to right. A number is a grid, and an offset is added to every pin.\n";
    text += &assignment("cells", &cells.iter().map(cell_text).collect::<Vec<_>>());
    let segments = entries(&shared.cell, shared.home);
    if !segments.is_empty() {
        let inline = format!("segments = {}\n", table(&segments));
        text += "# The pin of each segment.\n";
        text += &match inline.len() {
            ..=LONGEST_LINE => inline,
            _ => format!("[field.segments]\n{}\n", segments.join("\n")),
        };
    }
    text
}

/// A pin as briefly as it can be named from `home`.
pub fn pin(output: Output, home: Home, chips: &[Chip]) -> String {
    let chip = &chips[output.chip];
    let name = chip.model.pin_name(output.pin);
    let name = if matches!(output.pin, Pin::Segment(_)) {
        name
    } else {
        format!("\"{name}\"")
    };
    let is_elsewhere = chips.len() > 1 && home.chip != Some(output.chip);
    if !is_elsewhere && home.grid == Some(output.grid) {
        return name;
    }
    let mut keys = Vec::from_iter(is_elsewhere.then(|| chip_key(chip)));
    keys.extend(
        (!output.is_port()).then(|| format!("grid = {}", chip.model.grid_number(output.grid))),
    );
    keys.push(format!("pin = {name}"));
    table(&keys)
}

pub fn one_or_list(items: &[String]) -> String {
    match items {
        [one] => one.clone(),
        _ => format!("[{}]", items.join(", ")),
    }
}

/// `key = [items]`, on one line if that fits.
pub fn assignment(key: &str, items: &[String]) -> String {
    let line = format!("{key} = [{}]\n", items.join(", "));
    if line.len() <= LONGEST_LINE {
        return line;
    }
    format!("{key} = [\n    {},\n]\n", items.join(",\n    "))
}

fn table(keys: &[String]) -> String {
    format!("{{ {} }}", keys.join(", "))
}

fn chip_key(chip: &Chip) -> String {
    format!("chip = {}", Value::from(&chip.name))
}

fn narrowest_kind(row: &Row) -> Kind {
    let mut parts = row.cells.iter().flat_map(|cell| cell.0.keys());
    let is_half_bar =
        |part| ["a1", "a2", "d1", "d2"].contains(&part_name(Kind::Seg16, part).as_str());
    match row.kind {
        Kind::Seg16 if !parts.any(|part| is_half_bar(*part)) => Kind::Seg14,
        kind => kind,
    }
}

fn part_name(kind: Kind, part: Segments) -> String {
    match &kind.names(part)[..] {
        [name] => name.clone(),
        halves => halves.concat().chars().take(1).collect(),
    }
}

/// The cell that leaves the least to be said of the others, or none.
fn best_shared(cells: &[&Cell], found: &Findings) -> Shared {
    let shared_from = |cell: &&Cell| {
        let mut home = home(cell);
        let on_home_grid = cell
            .outputs()
            .filter(|output| Some(output.grid) == home.grid)
            .count();
        if on_home_grid * 3 <= cell.0.len() * 2 {
            home.grid = None;
        }
        let mut cell = (*cell).clone();
        cell.0.retain(|_, output| {
            let is_at_home =
                Some(output.chip) == home.chip && home.grid.is_none_or(|grid| grid == output.grid);
            is_at_home && !found.twins.contains_key(output)
        });
        Shared { cell, home }
    };
    let words = |shared: &Shared| {
        let described = cells.iter().map(|cell| describe(cell, shared, found));
        let differences: usize = described
            .map(|cell| cell.own.0.len() + cell.absent.len())
            .sum();
        // Of equals, the one on the lowest pins, so that offsets are positive.
        (
            shared.cell.0.len() + differences,
            shared.cell.outputs().map(Output::place).min(),
        )
    };
    let options = cells.iter().map(shared_from).chain([Shared::default()]);
    options.min_by_key(words).unwrap_or_default()
}

/// Where most of a cell is.
fn home(cell: &Cell) -> Home {
    let place = cell.home();
    Home {
        chip: place.map(|(chip, _)| chip),
        grid: place.map(|(_, grid)| grid),
    }
}

fn describe(cell: &Cell, shared: &Shared, found: &Findings) -> Described {
    let mut home = home(cell);
    if shared.home.grid.is_none() && !shared.cell.0.is_empty() {
        home.grid = None;
    }
    let shifts = shared
        .cell
        .0
        .iter()
        .filter_map(|(part, from)| from.shift_to(*cell.0.get(part)?));
    let likeliest = commonest(shifts.map(|shift| shift.pins)).unwrap_or(0);
    let own_at = |pins: i8| {
        let inherited = |from: &Output| {
            let moved = from.shifted(Shift {
                chips: 0,
                grids: 0,
                pins,
            })?;
            Some(Output {
                chip: home.chip?,
                grid: home.grid.unwrap_or(from.grid),
                ..moved
            })
        };
        let mut own = cell.clone();
        own.0.retain(|part, output| {
            shared.cell.0.get(part).and_then(inherited) != Some(*output)
                || found.twins.contains_key(output)
        });
        own
    };
    // An offset would apply to a cell's own pins too, and make them hard to read.
    let offset = if own_at(likeliest).0.is_empty() {
        likeliest
    } else {
        0
    };
    let absent = shared
        .cell
        .0
        .keys()
        .filter(|part| !part.intersects(cell.shape()));
    Described {
        home,
        offset,
        own: own_at(offset),
        absent: absent.copied().collect(),
    }
}
