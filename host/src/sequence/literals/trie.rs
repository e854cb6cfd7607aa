//! A trie of keys. Nodes are linked by index and never move, so a key can be added or removed in place.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::{Hit, Key, KeyId};

pub(super) type NodeId = u32;

pub(super) const ROOT: NodeId = 0;
/// At least this many nodes, if there are as many, are numbered breadth first.
pub(super) const SHALLOW: usize = 1 << 14;
/// No node, or no key.
pub(super) const NONE: u32 = u32::MAX;

#[derive(Clone, Copy)]
pub(super) struct Node {
    /// The byte that leads here.
    pub(super) byte: u8,
    /// The key that ends here.
    pub(super) key: KeyId,
    first_child: NodeId,
    next_sibling: NodeId,
}

pub(super) struct Trie(pub(super) Vec<Node>);

impl Trie {
    /// The trie of distinct, sorted keys. Its first nodes are numbered breadth first, and the others depth first, which
    /// puts the rest of a key in a few lines of the cache.
    pub(super) fn new(keys: &[Key]) -> Self {
        let leaf = |byte| Node { byte, key: NONE, first_child: NONE, next_sibling: NONE };
        let mut nodes = vec![leaf(0)];
        let mut waiting = VecDeque::from([(0, 0..keys.len() as u32, 0u32)]);
        while let Some((parent, mut range, depth)) =
            if nodes.len() < SHALLOW { waiting.pop_front() } else { waiting.pop_back() }
        {
            if !range.is_empty() && keys[range.start as usize].len() == depth as usize {
                (nodes[parent].key, range.start) = (range.start, range.start + 1);
            }
            let below = &keys[range.start as usize..range.end as usize];
            for (index, sharing) in below.chunk_by(|a, b| a[depth as usize] == b[depth as usize]).enumerate() {
                let child = nodes.len();
                *if index == 0 { &mut nodes[parent].first_child } else { &mut nodes[child - 1].next_sibling } =
                    child as NodeId;
                nodes.push(leaf(sharing[0][depth as usize]));
                waiting.push_back((child, range.start..range.start + sharing.len() as u32, depth + 1));
                range.start += sharing.len() as u32;
            }
        }
        nodes.shrink_to_fit();
        Self(nodes)
    }

    /// Every node, level by level.
    pub(super) fn breadth_first(&self) -> Vec<NodeId> {
        let mut order = Vec::with_capacity(self.0.len());
        order.push(ROOT);
        for index in 0..self.0.len() {
            order.extend(self.children(order[index]).map(|(_, child)| child));
        }
        order
    }

    /// The byte and the node of each child, in order of their bytes.
    #[inline]
    pub(super) fn children(&self, node: NodeId) -> impl Iterator<Item = (u8, NodeId)> {
        let known = |node: NodeId| (node != NONE).then_some(node);
        std::iter::successors(known(self.0[node as usize].first_child), move |&child| {
            known(self.0[child as usize].next_sibling)
        })
        .map(|child| (self.0[child as usize].byte, child))
    }

    #[inline]
    pub(super) fn child(&self, node: NodeId, byte: u8) -> Option<NodeId> {
        self.children(node).find(|child| child.0 >= byte).filter(|child| child.0 == byte).map(|child| child.1)
    }

    /// A column for each byte, such that bytes in no key share column 0; and the number of columns.
    pub(super) fn columns(&self) -> ([u16; 256], usize) {
        let (mut columns, mut count) = ([0; 256], 1);
        for node in &self.0[1..] {
            if columns[usize::from(node.byte)] == 0 {
                (columns[usize::from(node.byte)], count) = (count, count + 1);
            }
        }
        (columns, count.into())
    }
}

/// Confirms the places at which a skipping search has stopped. Those searches look at a window of the first bytes
/// of each key; a trie then follows all the keys that share the window at once.
pub(super) struct Windows {
    /// The bytes in a window.
    pub(super) length: usize,
    trie: Trie,
    /// The node after each window.
    pub(super) nodes: FxHashMap<Key, NodeId>,
}

impl Windows {
    /// A longer window would hardly skip further, and its tables would be larger.
    const MAX_LENGTH: usize = 32;

    pub(super) fn new(keys: &[Key]) -> Self {
        let (length, trie) = (super::shortest(keys).min(Self::MAX_LENGTH), Trie::new(keys));
        let node =
            |window: &[u8]| Some((window.into(), window.iter().try_fold(ROOT, |node, &byte| trie.child(node, byte))?));
        let nodes = keys
            .chunk_by(|a, b| a[..length] == b[..length])
            .filter_map(|sharing| node(&sharing[0][..length]))
            .collect();
        Self { length, trie, nodes }
    }

    /// Appends the keys that start at `start`.
    pub(super) fn confirm(&self, bytes: &[u8], start: usize, hits: &mut Vec<Hit>) {
        let mut end = start + self.length;
        let mut reached = self.nodes.get(&bytes[start..end]).copied();
        while let Some(node) = reached {
            hits.extend(
                Some(Hit { end: end as u32, key: self.trie.0[node as usize].key }).filter(|hit| hit.key != NONE),
            );
            reached = bytes.get(end).and_then(|&byte| self.trie.child(node, byte));
            end += 1;
        }
    }
}
