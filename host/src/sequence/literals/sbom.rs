//! Set Backward Oracle Matching. A window is read backwards through a factor oracle of the keys' reversed windows.
//! Where the oracle fails, no key can start at or before that byte, so the window moves past it.

use rustc_hash::FxHashMap;

use super::trie::{NONE, NodeId, ROOT, Trie, Windows};
use super::{Hit, Key, Tables};

/// The most memory for full rows of transitions, which the nodes nearest the root get.
const TABLE_BYTES: usize = 32 << 20;

pub(super) struct Sbom {
    windows: Windows,
    columns: [u16; 256],
    width: usize,
    table: Vec<NodeId>,
    /// The transitions of deeper nodes, by their place in a table that had rows for all.
    overflow: FxHashMap<usize, NodeId>,
}

impl Sbom {
    pub(super) fn new(keys: &[Key]) -> Self {
        let windows = Windows::new(keys);
        let mut reversed: Vec<Key> =
            windows.nodes.keys().map(|window| window.iter().rev().copied().collect()).collect();
        reversed.sort_unstable();
        let trie = Trie::new(&reversed);
        let (columns, width) = trie.columns();
        let table = vec![NONE; (trie.0.len() * width).min(TABLE_BYTES / size_of::<NodeId>())];
        let mut oracle = Self { windows, columns, width, table, overflow: FxHashMap::default() };

        let order = trie.breadth_first();
        let edges =
            || order.iter().flat_map(|&parent| trie.children(parent).map(move |(byte, child)| (parent, byte, child)));
        edges().for_each(|(parent, byte, child)| oracle.connect(parent, byte, child));
        // Every node on the parent's supply path that cannot read the byte gets a transition to the child.
        let mut supplies = vec![NONE; trie.0.len()];
        for (parent, byte, child) in edges() {
            let mut supply = supplies[parent as usize];
            while supply != NONE && oracle.step(supply, byte).is_none() {
                oracle.connect(supply, byte, child);
                supply = supplies[supply as usize];
            }
            supplies[child as usize] = if supply == NONE { ROOT } else { oracle.step(supply, byte).unwrap_or(ROOT) };
        }
        oracle
    }

    #[inline]
    fn place(&self, node: NodeId, byte: u8) -> usize {
        node as usize * self.width + usize::from(self.columns[usize::from(byte)])
    }

    fn connect(&mut self, from: NodeId, byte: u8, to: NodeId) {
        let place = self.place(from, byte);
        *self.table.get_mut(place).unwrap_or_else(|| self.overflow.entry(place).or_default()) = to;
    }

    #[inline]
    fn step(&self, node: NodeId, byte: u8) -> Option<NodeId> {
        let place = self.place(node, byte);
        self.table.get(place).or_else(|| self.overflow.get(&place)).copied().filter(|&next| next != NONE)
    }
}

impl Tables for Sbom {
    fn find(&self, bytes: &[u8], hits: &mut Vec<Hit>) {
        let mut start = 0;
        while let Some(window) = bytes.get(start..start + self.windows.length) {
            let mut node = ROOT;
            let failure = window.iter().rposition(|&byte| self.step(node, byte).map(|next| node = next).is_none());
            if failure.is_none() {
                self.windows.confirm(bytes, start, hits);
            }
            start += failure.unwrap_or(0) + 1;
        }
    }
}
