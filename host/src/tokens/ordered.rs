//! The second stage for patterns whose tokens come in the order of the slots.

use polychron_store::tokens::Pattern;

use super::Fits;

/// The earliest match, as a token for each slot.
pub(super) fn earliest(pattern: &Pattern, rows: &[Fits]) -> Option<Vec<usize>> {
    let first = match pattern.window {
        None => 0,
        Some(_) if pattern.is_contiguous() => shift_and(&pattern.slots, rows)?,
        Some(window) => latest_start(&pattern.slots, rows, window as usize)?,
    };
    greedy(&pattern.slots, rows, first)
}

/// Gives each slot the next token that fits it, from `first` on. No other choice could finish sooner.
fn greedy(slots: &[u8], rows: &[Fits], first: usize) -> Option<Vec<usize>> {
    let mut tokens = first..rows.len();
    slots.iter().map(|&demand| tokens.find(|&token| rows[token] >> demand & 1 == 1)).collect()
}

/// The first token of the earliest run of neighbours. Bit j of the state says that the last tokens fill slots 0 to j.
///
/// The paper suggests Knuth-Morris-Pratt, but its shift table is wrong where a token has several signatures.
fn shift_and(slots: &[u8], rows: &[Fits]) -> Option<usize> {
    let mut state = [0u64; polychron_store::limits::SLOTS / 64];
    let last = slots.len() - 1;
    for (token, &row) in rows.iter().enumerate() {
        let mut carry = 1;
        for (word, slots) in state.iter_mut().zip(slots.chunks(64)) {
            let shifted = *word << 1 | std::mem::replace(&mut carry, *word >> 63);
            let live = slots.iter().take((u64::BITS - shifted.leading_zeros()) as usize);
            *word = shifted & live.rfold(0, |mask, &demand| mask << 1 | (row >> demand & 1) as u64);
        }
        if state[last / 64] >> (last % 64) & 1 == 1 {
            return Some(token - last);
        }
    }
    None
}

/// The first token of the earliest match that fits in `window`. For each number of slots it keeps the latest token
/// from which they can be filled, since that leaves the most room.
fn latest_start(slots: &[u8], rows: &[Fits], window: usize) -> Option<usize> {
    let mut starts = vec![None; slots.len()];
    rows.iter().enumerate().filter(|(_, row)| **row != 0).find_map(|(token, row)| {
        for slot in (0..slots.len()).rev().filter(|&slot| row >> slots[slot] & 1 == 1) {
            starts[slot] = if slot == 0 { Some(token) } else { starts[slot - 1] };
        }
        starts[slots.len() - 1].filter(|start| token - start < window)
    })
}
