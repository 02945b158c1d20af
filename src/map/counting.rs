//! Finding a few connected outputs among many, from counts of what is lit.
//!
//! A count says more than yes or no, and most when several symbols are in
//! doubt at once. So this keeps every arrangement that fits the counts so far,
//! and lights the outputs that divide those arrangements most evenly.

use std::collections::BTreeSet;

use crate::board::Output;

/// Bounds the work for a question, which undo repeats for every question before it.
const MOST_ARRANGEMENTS: usize = 40_000;

/// Keeps the counts small enough to take in at a glance.
const MOST_IN_DOUBT: usize = 8;

/// Outputs of which exactly `connected` light something.
pub struct Group {
    pub outputs: Vec<Output>,
    pub connected: usize,
}

impl Group {
    fn arrangements(&self) -> usize {
        let size = self.outputs.len();
        let with_one_more = |ways: usize, taken| ways.saturating_mul(size - taken) / (taken + 1);
        (0..self.connected).fold(1, with_one_more)
    }
}

pub struct Arrangements {
    /// The outputs in doubt.
    outputs: Vec<Output>,
    /// Each has a bit for each of `outputs` that it takes to be connected.
    possible: Vec<u64>,
}

impl Arrangements {
    pub fn new() -> Self {
        Self {
            outputs: Vec::new(),
            possible: vec![0],
        }
    }

    pub fn is_empty(&self) -> bool {
        self.outputs.is_empty()
    }

    pub fn in_doubt(&self) -> usize {
        self.possible
            .first()
            .map_or(0, |bits| bits.count_ones() as usize)
    }

    pub fn has_room_for(&self, group: &Group) -> bool {
        self.outputs.len() + group.outputs.len() <= u64::BITS as usize
            && self.in_doubt() + group.connected <= MOST_IN_DOUBT
            && group.arrangements().saturating_mul(self.possible.len()) <= MOST_ARRANGEMENTS
    }

    /// Whether a count of half of `group`, for which there is no room, is the better question.
    pub fn would_split(&self, group: &Group) -> bool {
        self.is_empty() || (self.in_doubt() < 4 && group.arrangements() > 60)
    }

    pub fn add(&mut self, group: Group) {
        let bits = self.outputs.len()..self.outputs.len() + group.outputs.len();
        for _ in 0..group.connected {
            let with_one_more = |known: &u64| {
                let (known, above) = (*known, (u64::BITS - known.leading_zeros()) as usize);
                (bits.start.max(above)..bits.end).map(move |bit| known | 1 << bit)
            };
            self.possible = self.possible.iter().flat_map(with_one_more).collect();
        }
        self.outputs.extend(group.outputs);
    }

    /// The outputs whose count would tell the most.
    pub fn best_picture(&self) -> Vec<Output> {
        let mut holders = vec![Vec::new(); self.outputs.len()];
        for (index, bits) in self.possible.iter().enumerate() {
            ones(*bits).for_each(|bit| holders[bit].push(index));
        }
        let mut counts = vec![0; self.possible.len()];
        let mut tally = [0; MOST_IN_DOUBT + 1];
        tally[0] = self.possible.len() as u64;
        let unevenness = |tally: &[u64]| tally.iter().map(|size| size * size).sum::<u64>();
        let mut lit = Vec::new();
        for (output, holders) in self.outputs.iter().zip(holders) {
            let mut with_output = tally;
            for holder in &holders {
                with_output[counts[*holder]] -= 1;
                with_output[counts[*holder] + 1] += 1;
            }
            if unevenness(&with_output) < unevenness(&tally) {
                tally = with_output;
                holders.iter().for_each(|holder| counts[*holder] += 1);
                lit.push(*output);
            }
        }
        lit
    }

    /// Keeps the arrangements that fit a count. False if there are none.
    pub fn learn(&mut self, lit: &[Output], count: usize) -> bool {
        let lit = BTreeSet::from_iter(lit);
        let bits = self
            .outputs
            .iter()
            .enumerate()
            .filter(|(_, output)| lit.contains(output));
        let mask: u64 = bits.map(|(bit, _)| 1 << bit).sum();
        self.possible
            .retain(|bits| (bits & mask).count_ones() as usize == count);
        !self.possible.is_empty()
    }

    /// Drops the outputs that are no longer in doubt, and returns the connected ones.
    pub fn take_settled(&mut self) -> Vec<Output> {
        let in_all = self.possible.iter().fold(u64::MAX, |all, bits| all & bits);
        let doubtful = self.possible.iter().fold(0, |any, bits| any | bits) & !in_all;
        let connected = ones(in_all).map(|bit| self.outputs[bit]).collect();
        self.outputs = ones(doubtful).map(|bit| self.outputs[bit]).collect();
        let packed = |bit: usize| 1_u64 << (doubtful & ((1 << bit) - 1)).count_ones();
        for bits in &mut self.possible {
            *bits = ones(*bits & doubtful).map(packed).sum();
        }
        connected
    }
}

fn ones(mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (bits != 0).then(|| bits.trailing_zeros() as usize)?;
        bits &= bits - 1;
        Some(lowest)
    })
}
