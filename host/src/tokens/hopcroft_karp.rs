//! The second stage for order-free patterns: a maximum matching of slots and tokens, kept up as the window slides.

use std::collections::VecDeque;

use polychron_store::tokens::Pattern;

use super::Fits;

/// Buffers, kept from one pattern to the next.
#[derive(Default)]
pub(super) struct HopcroftKarp {
    /// For each demand, the newest tokens in the window that meet it. With as many as the pattern has slots, one is
    /// always left for a slot that wants it, so older ones are of no use and a token's work is bounded.
    candidates: Vec<VecDeque<usize>>,
    token_of_slot: Vec<Option<usize>>,
    slot_of_token: Vec<Option<u16>>,
    /// For each demand, its distance from a free slot along alternating paths.
    layers: Vec<Option<u8>>,
    queue: VecDeque<u8>,
}

impl HopcroftKarp {
    /// The earliest match, as a token for each slot.
    pub(super) fn earliest(&mut self, pattern: &Pattern, rows: &[Fits]) -> Option<Vec<usize>> {
        let (slots, demands) = (&pattern.slots[..], &pattern.demands);
        self.candidates.resize_with(self.candidates.len().max(demands.len()), VecDeque::new);
        self.candidates[..demands.len()].iter_mut().for_each(VecDeque::clear);
        self.token_of_slot.clear();
        self.token_of_slot.resize(slots.len(), None);
        self.slot_of_token.clear();
        self.slot_of_token.resize(rows.len(), None);

        for (token, &row) in rows.iter().enumerate() {
            let expired = pattern.window.and_then(|window| token.checked_sub(window as usize));
            if let Some(slot) = expired.and_then(|expired| self.slot_of_token[expired]) {
                self.token_of_slot[usize::from(slot)] = None;
            }
            if row == 0 {
                continue;
            }
            let mut is_possible = true;
            for (index, (candidates, demand)) in self.candidates.iter_mut().zip(demands).enumerate() {
                if row >> index & 1 == 1 {
                    candidates.push_back(token);
                }
                while candidates.len() > slots.len()
                    || candidates.front().is_some_and(|&oldest| Some(oldest) <= expired)
                {
                    candidates.pop_front();
                }
                is_possible &= candidates.len() >= demand.slots as usize;
            }
            if is_possible && self.fills_all(slots, demands.len()) {
                return self.token_of_slot.iter().copied().collect();
            }
        }
        None
    }

    /// Grows the matching in phases, each along a set of shortest augmenting paths.
    fn fills_all(&mut self, slots: &[u8], demands: usize) -> bool {
        while self.token_of_slot.contains(&None) {
            if !self.lay_out(slots, demands) {
                return false;
            }
            for slot in 0..slots.len() {
                if self.token_of_slot[slot].is_none() {
                    self.augment(slots, slot, 0);
                }
            }
        }
        true
    }

    /// A breadth-first search from the free slots. Returns whether it reaches a free token.
    fn lay_out(&mut self, slots: &[u8], demands: usize) -> bool {
        self.layers.clear();
        self.layers.resize(demands, None);
        self.queue.clear();
        for (&demand, _) in slots.iter().zip(&self.token_of_slot).filter(|(_, token)| token.is_none()) {
            if self.layers[usize::from(demand)].replace(0).is_none() {
                self.queue.push_back(demand);
            }
        }
        while let Some(demand) = self.queue.pop_front() {
            let next = self.layers[usize::from(demand)].map(|layer| layer + 1);
            for &token in &self.candidates[usize::from(demand)] {
                let Some(holder) = self.slot_of_token[token].map(|slot| slots[usize::from(slot)]) else { return true };
                if self.layers[usize::from(holder)].is_none() {
                    self.layers[usize::from(holder)] = next;
                    self.queue.push_back(holder);
                }
            }
        }
        false
    }

    /// A depth-first search through the layers, which finds `slot` a token, perhaps by moving other slots to others.
    fn augment(&mut self, slots: &[u8], slot: usize, layer: u8) -> bool {
        let demand = usize::from(slots[slot]);
        if self.layers[demand] != Some(layer) {
            return false;
        }
        for index in 0..self.candidates[demand].len() {
            let token = self.candidates[demand][index];
            if self.slot_of_token[token].is_none_or(|holder| self.augment(slots, holder.into(), layer + 1)) {
                (self.token_of_slot[slot], self.slot_of_token[token]) = (Some(token), Some(slot as u16));
                return true;
            }
        }
        self.layers[demand] = None;
        false
    }
}
