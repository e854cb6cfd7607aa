//! The strings of the best paths, as a tree in which paths share their beginnings.

use polychron_store::uncertain::{SymbolId, TEXT_SYMBOLS};

/// The last symbol of a string.
pub(super) type Tip = u32;

/// That of the empty string.
pub(super) const EMPTY: Tip = Tip::MAX;

/// The tree is not pruned until it has this many nodes.
const SMALL: usize = 1 << 16;

#[derive(Clone, Default)]
pub(super) struct Paths {
    /// Each symbol, with the one before it. That has a lower index.
    nodes: Vec<(Tip, SymbolId)>,
    /// How many were left when it was last pruned.
    kept: usize,
}

impl Paths {
    pub(super) fn clear(&mut self) {
        self.nodes.clear();
        self.kept = 0;
    }

    #[inline]
    pub(super) fn extend(&mut self, tip: Tip, symbol: SymbolId) -> Tip {
        self.nodes.push((tip, symbol));
        self.nodes.len() as Tip - 1
    }

    /// The last [`TEXT_SYMBOLS`] symbols of a string.
    pub(super) fn read(&self, tip: Tip) -> Vec<SymbolId> {
        let nodes = std::iter::successors(self.nodes.get(tip as usize), |(before, _)| self.nodes.get(*before as usize));
        let mut symbols: Vec<_> = nodes.take(TEXT_SYMBOLS).map(|&(_, symbol)| symbol).collect();
        symbols.reverse();
        symbols
    }

    pub(super) fn is_overgrown(&self) -> bool {
        self.nodes.len() > SMALL + 4 * self.kept
    }

    /// Drops what cannot be read from any of `tips`, which it renumbers.
    pub(super) fn prune(&mut self, mut tips: Vec<&mut Tip>) {
        // For each node, the most symbols that a reading has yet to take when it gets there; and then its new number.
        let mut marks = vec![0u32; self.nodes.len()];
        tips.iter()
            .for_each(|tip| marks.get_mut(**tip as usize).into_iter().for_each(|mark| *mark = TEXT_SYMBOLS as u32));
        for index in (0..marks.len()).rev() {
            let left = marks[index].saturating_sub(1);
            marks.get_mut(self.nodes[index].0 as usize).into_iter().for_each(|mark| *mark = left.max(*mark));
        }
        self.kept = 0;
        for index in 0..marks.len() {
            let (before, symbol) = self.nodes[index];
            if std::mem::replace(&mut marks[index], EMPTY) > 0 {
                self.nodes[self.kept] = (marks.get(before as usize).copied().unwrap_or(EMPTY), symbol);
                (marks[index], self.kept) = (self.kept as Tip, self.kept + 1);
            }
        }
        self.nodes.truncate(self.kept);
        tips.iter_mut().for_each(|tip| **tip = marks.get(**tip as usize).copied().unwrap_or(EMPTY));
    }
}
