//! Saturating sums, bit-sliced. A sum is kept as `within[n]`: the steps with at most `n` mismatches.

use super::taps::{Quad, Taps};
use crate::sequence::cpu::Cpu;
use crate::sequence::train::Train;

/// Sums a neuron's synapses into `within`, and returns whether any step is within its budget.
#[inline(always)]
pub(super) fn synapses(cpu: Cpu, taps: &Taps, neuron: usize, levels: usize, within: &mut Vec<Train>) -> bool {
    within.resize(levels, Train::NONE);
    let quads = taps.quads(neuron);
    match levels {
        1 => exact(taps, quads, &mut within[0]),
        2 => in_registers::<2>(cpu, taps, quads, within),
        3 => in_registers::<3>(cpu, taps, quads, within),
        4 => in_registers::<4>(cpu, taps, quads, within),
        5 => in_registers::<5>(cpu, taps, quads, within),
        6 => in_registers::<6>(cpu, taps, quads, within),
        _ => in_memory(taps, quads, within),
    }
}

#[inline(always)]
fn exact(taps: &Taps, quads: &[Quad], result: &mut Train) -> bool {
    let mut all = Train::ALL;
    for &quad in quads {
        all = all & taps.all_of(quad);
        if !all.any() {
            return false;
        }
    }
    *result = all;
    true
}

#[inline(always)]
fn in_registers<const LEVELS: usize>(cpu: Cpu, taps: &Taps, quads: &[Quad], within: &mut [Train]) -> bool {
    cpu.sum::<LEVELS>(quads, |tap| taps.train(tap), within).unwrap_or_else(|| in_memory(taps, quads, within))
}

#[inline(always)]
fn in_memory(taps: &Taps, quads: &[Quad], within: &mut [Train]) -> bool {
    within.fill(Train::ALL);
    for &tap in quads.as_flattened() {
        let mut one_fewer = Train::NONE;
        for level in within.iter_mut() {
            (*level, one_fewer) = (*level & *taps.train(tap) | one_fewer, *level);
        }
    }
    within[within.len() - 1].any()
}

/// Adds the mismatches that the relays carry, and returns whether the neuron fires at any step.
#[inline(always)]
pub(super) fn add_relays(within: &mut [Train], gate: &[Train]) -> bool {
    for total in (0..within.len()).rev() {
        let mut either = Train::NONE;
        for carried in 0..=total {
            either = either | gate[carried] & within[total - carried];
        }
        within[total] = either;
    }
    within[within.len() - 1].any()
}
