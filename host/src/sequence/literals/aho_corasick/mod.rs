//! Aho-Corasick: a trie with failure links, and a full table of transitions for the nodes nearest the root.

mod update;

use std::sync::Arc;

use self::update::Inverse;
use super::keys::Keys;
use super::trie::{NONE, NodeId, ROOT, SHALLOW, Trie};
use super::{Finder, Hit, Key, KeyId};

/// The most memory for the table. Input seldom leads far from the root, so deeper nodes can follow their links.
const TABLE_BYTES: usize = 4 << 20;

/// The parts of a slice that are read side by side. A step waits for memory, and the waits of different parts overlap.
const PARTS: usize = 8;

/// A node, with this bit set if a key ends there or at a node that its failure links lead to.
type State = u32;
const HAS_KEY: State = 1 << 31;

#[derive(Clone)]
struct Automaton {
    trie: Trie,
    /// For each node, the node of its longest proper suffix.
    failures: Vec<NodeId>,
    /// For each node, the longest key that is a suffix of it.
    longest: Vec<KeyId>,
    /// For each key, the longest key that is a proper suffix of it.
    shorter: Vec<KeyId>,
    /// Where the column of each byte starts in the table.
    columns: [u32; 256],
    /// The first nodes, which have a row in the table.
    rows: u32,
    /// The rows that there is room for.
    height: u32,
    /// The depth of the deepest node with a row; any, if all have one.
    row_depth: u32,
    /// Column by column, so that the entries of the shallow nodes, which are used most, share lines of the cache.
    table: Vec<State>,
    longest_key: usize,
    /// For each node, unless there have been no updates.
    inverse: Vec<Inverse>,
}

impl Automaton {
    fn new(keys: &[Key], table_bytes: usize) -> Self {
        let mut trie = Trie::new(keys);
        let (nodes, (columns, width)) = (trie.nodes.len(), trie.columns());
        // A few rows are spare, for the nodes of keys that are added.
        let rows = (table_bytes / size_of::<State>() / width).clamp(1, (nodes + nodes / 16 + 16).min(SHALLOW));
        trie.front = rows as NodeId;
        let mut automaton = Self {
            trie,
            failures: vec![ROOT; nodes],
            longest: vec![NONE; nodes],
            shorter: vec![NONE; keys.len()],
            columns: columns.map(|column| u32::from(column) * rows as u32),
            rows: 0,
            height: rows as u32,
            row_depth: u32::MAX,
            inverse: Vec::new(),
            table: vec![ROOT; rows * width],
            longest_key: keys.iter().map(|key| key.len()).max().unwrap_or(0).max(1),
        };
        // Breadth first, a node's failure link leads to a node that is already complete.
        let mut children = Vec::new();
        for node in automaton.trie.breadth_first().into_iter().map(|node| node as usize) {
            let failure = automaton.failures[node];
            children.clear();
            children.extend(automaton.trie.children(node as NodeId));
            for &(byte, child) in &children {
                automaton.link(child, if node == 0 { ROOT } else { automaton.step(failure, byte) & !HAS_KEY });
            }
            if node < rows {
                automaton.add_row(rows, failure, &children);
            }
        }
        if nodes > rows {
            // The first nodes are numbered level by level.
            let first_below =
                |&first: &NodeId| (first..rows as NodeId).find_map(|node| automaton.trie.children(node).next());
            automaton.row_depth =
                std::iter::successors(Some(ROOT), |first| first_below(first).map(|child| child.1)).count() as u32 - 1;
        }
        automaton
    }

    fn link(&mut self, node: NodeId, failure: NodeId) {
        let (own, inherited) = (self.trie.nodes[node as usize].key, self.longest[failure as usize]);
        self.failures[node as usize] = failure;
        self.longest[node as usize] = if own == NONE { inherited } else { own };
        if own != NONE {
            self.shorter[own as usize] = inherited;
        }
    }

    /// A node's row is that of its failure, but for its own children.
    fn add_row(&mut self, height: usize, failure: NodeId, children: &[(u8, NodeId)]) {
        let row = self.rows as usize;
        self.table.chunks_exact_mut(height).for_each(|column| column[row] = column[failure as usize]);
        for &(byte, child) in children {
            self.table[self.columns[usize::from(byte)] as usize + row] = self.state(child);
        }
        self.rows += 1;
    }

    fn state(&self, node: NodeId) -> State {
        if self.longest[node as usize] == NONE { node } else { node | HAS_KEY }
    }

    #[inline(always)]
    fn look_up(&self, state: State, byte: u8) -> Option<State> {
        let node = state & !HAS_KEY;
        (node < self.rows).then(|| self.table[(self.columns[usize::from(byte)] + node) as usize])
    }

    #[inline(always)]
    fn step(&self, state: State, byte: u8) -> State {
        self.look_up(state, byte).unwrap_or_else(|| self.follow_links(state & !HAS_KEY, byte))
    }

    #[cold]
    #[inline(never)]
    fn follow_links(&self, mut node: NodeId, byte: u8) -> State {
        loop {
            if let Some(next) = self.look_up(node, byte).or_else(|| Some(self.state(self.trie.child(node, byte)?))) {
                return next;
            }
            node = self.failures[node as usize];
        }
    }

    /// Writes the state after each byte.
    fn run(&self, bytes: &[u8], states: &mut [State]) {
        // Parts whose length is a power of two would all compete for the same few lines of the cache.
        let part = (bytes.len() / PARTS).saturating_sub(16) & !31 | 16;
        let (mut done, mut state) = (0, ROOT);
        if bytes.len() >= PARTS * part && part >= 2 * self.longest_key {
            // A state depends on no more bytes than the longest key has.
            let warm_up = |start: usize| {
                bytes[start.saturating_sub(self.longest_key)..start].iter().fold(ROOT, |s, &byte| self.step(s, byte))
            };
            let mut current: [State; PARTS] = std::array::from_fn(|index| warm_up(index * part));
            let inputs: [&[u8]; PARTS] = std::array::from_fn(|index| &bytes[index * part..][..part]);
            let mut outputs = states.chunks_exact_mut(part);
            let outputs: [&mut [State]; PARTS] =
                std::array::from_fn(|_| &mut outputs.next().expect("a state for each byte")[..part]);
            for offset in 0..part {
                for index in 0..PARTS {
                    current[index] = self.step(current[index], inputs[index][offset]);
                    outputs[index][offset] = current[index];
                }
            }
            (done, state) = (PARTS * part, current[PARTS - 1]);
        }
        for (&byte, slot) in bytes[done..].iter().zip(&mut states[done..]) {
            state = self.step(state, byte);
            *slot = state;
        }
    }
}

#[derive(Clone)]
pub(super) struct AhoCorasick {
    automaton: Arc<Automaton>,
    states: Vec<State>,
    hits: Vec<Hit>,
}

impl AhoCorasick {
    pub(super) fn new(keys: &[Key]) -> Self {
        Self { automaton: Arc::new(Automaton::new(keys, TABLE_BYTES)), states: Vec::new(), hits: Vec::new() }
    }

    /// The longest key that is a proper suffix of `key`.
    pub(super) fn shorter(&self, key: KeyId) -> Option<KeyId> {
        Some(self.automaton.shorter[key as usize]).filter(|&key| key != NONE)
    }

    /// Whether there are more nodes than the table has room for.
    pub(super) fn outgrows_table(&self) -> bool {
        (self.automaton.rows as usize) < self.automaton.trie.nodes.len()
    }

    #[inline]
    pub(super) fn is_in_a_key(&self, byte: u8) -> bool {
        self.automaton.columns[usize::from(byte)] != 0
    }

    pub(super) fn node_count(&self) -> NodeId {
        self.automaton.longest.len() as NodeId
    }

    /// The longest key that ends at a node.
    pub(super) fn longest_key(&self, node: NodeId) -> Option<KeyId> {
        Some(self.automaton.longest[node as usize]).filter(|&key| key != NONE)
    }

    /// The key that leads to a node.
    pub(super) fn own_key(&self, node: NodeId) -> Option<KeyId> {
        Some(self.automaton.trie.nodes[node as usize].key).filter(|&key| key != NONE)
    }

    /// Adds or, with `None`, removes a key. Returns the nodes whose keys have changed, each after its failure.
    pub(super) fn set(&mut self, key: &Key, id: Option<KeyId>) -> Vec<NodeId> {
        let automaton = Arc::make_mut(&mut self.automaton);
        match id {
            Some(id) => automaton.insert(id, key),
            None => automaton.remove(key),
        }
    }

    /// The nodes that end with a key, each after its failure.
    pub(super) fn ending_with(&mut self, key: &Key) -> Vec<NodeId> {
        self.prepare_updates();
        self.automaton.trie.find(key).map(|node| self.automaton.ending_with(node)).unwrap_or_default()
    }

    /// Each end of a key, in order. In place of a key, a hit has the node that was reached there.
    pub(super) fn find_nodes(&mut self, bytes: &[u8]) -> &[Hit] {
        if self.states.len() < bytes.len() {
            self.states.resize(bytes.len(), ROOT);
            self.hits.resize(bytes.len(), Hit::default());
        }
        self.automaton.run(bytes, &mut self.states);
        let mut count = 0;
        for (first, states) in (1..).step_by(16).zip(self.states[..bytes.len()].chunks(16)) {
            if states.iter().fold(0, |any, state| any | state) >= HAS_KEY {
                // Whether a state has a key cannot be predicted, so there is no branch on it.
                for (end, &state) in (first..).zip(states) {
                    self.hits[count] = Hit { end, key: state & !HAS_KEY };
                    count += usize::from(state >= HAS_KEY);
                }
            }
        }
        &self.hits[..count]
    }
}

impl Finder for AhoCorasick {
    fn find(&mut self, _: &Keys, bytes: &[u8], hits: &mut Vec<Hit>) {
        let count = self.find_nodes(bytes).len();
        for &Hit { end, key: node } in &self.hits[..count] {
            let key = self.automaton.longest[node as usize];
            hits.extend(std::iter::successors(Some(key), |&key| self.shorter(key)).map(|key| Hit { end, key }));
        }
    }

    fn fork(&self) -> Box<dyn Finder> {
        Box::new(self.clone())
    }

    fn prepare_updates(&mut self) {
        Arc::make_mut(&mut self.automaton).invert_links();
    }

    fn key_of(&self, _: &Keys, key: &[u8]) -> Option<KeyId> {
        self.automaton.trie.key_of(key)
    }

    fn takes(&self, _: &[u8]) -> bool {
        true
    }

    fn insert(&mut self, keys: &Keys, id: KeyId) {
        self.set(&keys.bytes[id as usize], Some(id));
    }

    fn remove(&mut self, _: &Keys, _: KeyId, key: &Key) {
        self.set(key, None);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn check(automaton: &Automaton, keys: &[Key]) {
        let text: Vec<u8> = (0..500u32).map(|n| b"abc"[(n * n / 7 % 5 % 3) as usize]).collect();
        let mut states = vec![ROOT; text.len()];
        automaton.run(&text, &mut states);
        for (end, state) in (1..).zip(states) {
            let mut expected: Vec<_> =
                keys.iter().filter(|key| !key.is_empty() && text[..end].ends_with(key)).collect();
            expected.sort_by_key(|key| std::cmp::Reverse(key.len()));
            let longest = Some(automaton.longest[(state & !HAS_KEY) as usize]);
            let found = std::iter::successors(longest, |&key| automaton.shorter.get(key as usize).copied());
            assert_eq!(found.filter_map(|key| keys.get(key as usize)).collect::<Vec<_>>(), expected);
            assert_eq!(state >= HAS_KEY, !expected.is_empty());
        }
    }

    #[test]
    fn nodes_beyond_the_table_follow_their_links_also_after_updates() {
        for table_bytes in [0, 40, 100, TABLE_BYTES] {
            let mut keys = ["a", "abab", "abb", "baba", "babb", "bb"].map(|key| Key::from(key.as_bytes()));
            let mut automaton = Automaton::new(&keys, table_bytes);
            check(&automaton, &keys);
            for step in 0..2000u32 {
                let (random, id) = (step.wrapping_mul(0x9e37_79b1), step as usize * 5 % keys.len());
                let key: Key =
                    (0..1 + (random >> 30)).map(|place| b"abca"[(random >> (12 + 2 * place) & 3) as usize]).collect();
                if !keys.contains(&key) {
                    automaton.remove(&std::mem::take(&mut keys[id]));
                    check(&automaton, &keys);
                    automaton.insert(id as KeyId, &key);
                    keys[id] = key;
                    check(&automaton, &keys);
                }
            }
            assert!(automaton.trie.nodes.len() < 40, "freed nodes are used again");
        }
    }
}
