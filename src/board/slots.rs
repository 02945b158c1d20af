//! Holding a board's wiring against the pattern slots of its chips.

use super::error::Problem;
use super::node::Node;
use super::{Board, Output};
use crate::chip::Pin;
use crate::text::Kind;

/// Notes on each chip which grids hold text, and whether a blank has room beside them.
pub fn plan(board: &mut Board, chip_nodes: &[Node]) -> Result<(), Problem> {
    let (mut text, mut symbols) = (Vec::new(), Vec::new());
    for cell in board.fields.iter().flat_map(|field| &field.cells) {
        match cell.kind {
            Kind::Dots => text.extend(cell.outputs()),
            _ => symbols.extend(cell.outputs()),
        }
    }
    symbols.extend(board.icons.iter().flat_map(|icon| &icon.outputs));
    symbols.extend(board.meters.iter().flat_map(|meter| meter.steps.concat()));

    let count = board.chips.len();
    let in_patterns = |output: &&Output| matches!(output.pin, Pin::Segment(_));
    let text_grids = grids_by_chip(count, text.iter().filter(in_patterns));
    let symbol_grids = grids_by_chip(count, symbols.iter().filter(in_patterns));
    let used_grids = grids_by_chip(count, text.iter().chain(&symbols));
    for (index, (chip, node)) in board.chips.iter_mut().zip(chip_nodes).enumerate() {
        chip.text_grids = text_grids[index] & !symbol_grids[index];
        let (model, slots) = (chip.model, chip.model.grids_without_rom_named());
        let patterns = (text_grids[index] | symbol_grids[index]).count_ones() as u8;
        if chip.rom.is_none() && model.needs_rom_named(patterns) {
            let cause = format!("beyond {slots} cells the {} needs its ROM", model.name);
            let fix = "add rom = \"ascii\" or \"shifted\"; `vfdctl probe` tells which, with \
                       `grids` left out for the time being";
            return Err(node.problem(cause, fix));
        }
        chip.lacks_blank_pattern =
            chip.rom.is_none() && patterns < chip.grids && model.needs_rom_named(patterns + 1);
        if chip.lacks_blank_pattern && used_grids[index] >> slots == 0 {
            chip.scanned_grids = slots;
        }
    }
    Ok(())
}

/// For each chip, a bit for each grid that has one of `outputs`.
fn grids_by_chip<'a>(chips: usize, outputs: impl Iterator<Item = &'a Output>) -> Vec<u32> {
    let mut grids = vec![0; chips];
    outputs.for_each(|output| grids[output.chip] |= 1 << output.grid.0);
    grids
}
