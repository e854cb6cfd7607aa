//! The key of each pattern, and the patterns of each key.

use std::ops::Range;

use polychron_store::sequence::{Class, Node, Pattern};
use polychron_store::{Alphabet, PatternId};

use super::Hit;
use super::aho_corasick::AhoCorasick;
use super::confirm::{reach_backward, reach_forward};

/// A part that is shorter than this occurs too often to be a useful filter.
const MIN_PART: usize = 4;

/// The longest match of a pattern that is filtered. It bounds the work of confirming a hit.
const MAX_FILTERED_LENGTH: u32 = 1024;

/// The most entries in the ordered lists, which can be quadratic in the patterns.
const MAX_LIST_ENTRIES: usize = 32 << 20;

/// The items of an ordered list that are copied at once. The last list is followed by this many spare ones.
const AT_ONCE: usize = 4;

pub(super) type Key = Box<[u8]>;
pub(super) type KeyId = u32;

/// How much of a pattern a key can be.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Coverage {
    /// All of it: the pattern is a literal.
    Whole,
    /// These of its nodes. The text says why not all.
    Part(Range<usize>, &'static str),
    /// Too little to be of use, for this reason.
    Nothing(&'static str),
}

/// How much of a pattern a key can be.
pub fn coverage(alphabet: Alphabet, pattern: &Pattern) -> Coverage {
    if pattern.mismatches > 0 {
        return Coverage::Nothing("allows mismatches");
    }
    if pattern.at_start || pattern.at_end || pattern.may_stop_short {
        return Coverage::Nothing("is anchored by ^ or $");
    }
    let obstacle = |node: &Node| match node {
        Node::One(Class::Symbol(_) | Class::Letter(_)) => None,
        Node::One(Class::Set(_)) => Some("has a set"),
        Node::Gap(_) => Some("has a wildcard"),
        Node::Group(_) => Some("has branches or a repeat"),
    };
    let Some(reason) = pattern.nodes.iter().find_map(obstacle) else { return Coverage::Whole };
    let (mut longest, mut start) = (0..0, 0);
    for run in pattern.nodes.split(|node| obstacle(node).is_some()) {
        if run.len() > longest.len() {
            longest = start..start + run.len();
        }
        start += run.len() + 1;
    }
    let is_short = pattern.length.max.is_some_and(|max| max <= MAX_FILTERED_LENGTH);
    if alphabet == Alphabet::Bytes && is_short && longest.len() >= MIN_PART {
        Coverage::Part(longest, reason)
    } else {
        Coverage::Nothing(reason)
    }
}

/// Appends a word as bytes, such that a run of whole words can only be found at the edges of words. ASCII is itself;
/// any other word is a byte from 0xc0 that gives its length, and then six bits a byte, from 0x80.
#[inline]
pub(super) fn encode(word: u32, bytes: &mut Vec<u8>) {
    let six_bits = |place: u32| 0x80 | (word >> (6 * place)) as u8 & 0x3f;
    match word {
        0..0x80 => bytes.push(word as u8),
        0x80..0x1_0000 => bytes.extend([0xc0 | (word >> 12) as u8, six_bits(1), six_bits(0)]),
        0x1_0000..0x40_0000 => bytes.extend([0xd0 | (word >> 18) as u8, six_bits(2), six_bits(1), six_bits(0)]),
        _ => bytes.extend([0xe0 | (word >> 30) as u8].into_iter().chain((0..5).rev().map(six_bits))),
    }
}

/// A list for each key or node, in one allocation.
pub(super) struct Lists<T> {
    starts: Vec<u32>,
    items: Vec<T>,
}

impl<T> Lists<T> {
    fn new() -> Self {
        Self { starts: vec![0], items: Vec::new() }
    }

    fn end_list(&mut self) {
        self.starts.push(self.items.len() as u32);
    }

    #[inline]
    fn get(&self, key: KeyId) -> &[T] {
        &self.items[self.starts[key as usize] as usize..self.starts[key as usize + 1] as usize]
    }
}

/// A match in a chunk: its end, its pattern and its length.
pub(super) type Found = (u32, PatternId, u32);

impl Lists<PatternId> {
    #[inline]
    fn at_once(&self, start: usize) -> [PatternId; AT_ONCE] {
        *self.items[start..].first_chunk().expect("spare items follow the last list")
    }

    /// The length of the longest list.
    pub(super) fn longest(&self) -> usize {
        self.starts.windows(2).map(|ends| (ends[1] - ends[0]) as usize).max().unwrap_or(0)
    }

    /// Calls `each` with the ends and patterns of some hits, in order and a stretch at a time.
    pub(super) fn expand(&self, hits: &[Hit], mut each: impl FnMut(&[(u32, PatternId)])) {
        let (mut found, mut count) = ([(0, PatternId(0)); 512], 0);
        let mut fetched = [(0, 0, [PatternId(0); AT_ONCE]); 64];
        for hits in hits.chunks(fetched.len()) {
            // The lists are fetched in a loop of their own, where nothing depends on them and the cache misses overlap.
            for (fetched, hit) in fetched.iter_mut().zip(hits) {
                let (start, end) = (self.starts[hit.key as usize] as usize, self.starts[hit.key as usize + 1] as usize);
                *fetched = (start, end, self.at_once(start));
            }
            for (&(mut next, last, mut items), hit) in fetched.iter().zip(hits) {
                // A list's length cannot be predicted, so a fixed number is copied and the rest is overwritten later.
                loop {
                    found[count..][..AT_ONCE].copy_from_slice(&items.map(|pattern| (hit.end, pattern)));
                    count += (last - next).min(AT_ONCE);
                    if count + AT_ONCE > found.len() {
                        each(&found[..std::mem::take(&mut count)]);
                    }
                    next += AT_ONCE;
                    if next >= last {
                        break;
                    }
                    items = self.at_once(next);
                }
            }
        }
        each(&found[..count]);
    }
}

/// A pattern that has a key.
struct Owner {
    pattern: PatternId,

    check: Option<Box<Check>>,
}

/// What must still be tested at a hit.
enum Check {
    /// The bytes of a literal that minds letter case, among keys that do not.
    Case(Box<[Node]>),
    /// The nodes of a pattern, of which the key is those before this index.
    Around(Box<[Node]>, usize),
}

/// The distinct keys of some patterns.
pub(super) struct Keys {
    /// In lower case if `folds_case`, and sorted.
    pub(super) bytes: Vec<Key>,
    /// Whether the input must be put in lower case, since some key is in either.
    pub(super) folds_case: bool,
    /// The most bytes of a match.
    pub(super) longest_match: usize,
    owners: Lists<Owner>,
    /// By pattern, the fewest symbols of a match.
    pub(super) lengths: Vec<u32>,
}

impl Keys {
    pub(super) fn new<'a>(alphabet: Alphabet, patterns: impl IntoIterator<Item = (PatternId, &'a Pattern)>) -> Self {
        let part = |pattern: &Pattern| match coverage(alphabet, pattern) {
            Coverage::Whole => 0..pattern.nodes.len(),
            Coverage::Part(nodes, _) => nodes,
            Coverage::Nothing(reason) => panic!("{} {reason}, and so has no key", pattern.name),
        };
        let parts: Vec<_> = patterns.into_iter().map(|(id, pattern)| (id, pattern, part(pattern))).collect();
        let is_letter = |node: &Node| matches!(node, Node::One(Class::Letter(_)));
        let folds_case = parts.iter().any(|(_, pattern, part)| pattern.nodes[part.clone()].iter().any(is_letter));

        let mut longest_match = 1;
        let mut lengths = vec![0; parts.iter().map(|(id, ..)| id.index() + 1).max().unwrap_or(0)];
        parts.iter().for_each(|(id, pattern, _)| lengths[id.index()] = pattern.length.min);
        let keyed = |(id, pattern, part): (PatternId, &Pattern, Range<usize>)| {
            let nodes = byte_nodes(alphabet, &pattern.nodes[part.clone()]);
            let byte = |node: &Node| match *node {
                Node::One(Class::Symbol(byte)) => byte as u8,
                Node::One(Class::Letter(lower)) => lower,
                _ => unreachable!("a key is made of symbols and letters"),
            };
            let mut key: Key = nodes.iter().map(byte).collect();
            let minds_case =
                folds_case && nodes.iter().any(|node| !is_letter(node) && byte(node).is_ascii_alphabetic());
            if folds_case {
                key.make_ascii_lowercase();
            }
            longest_match = longest_match.max(key.len()).max(pattern.length.max.unwrap_or(0) as usize);
            let check = match part.len() < pattern.nodes.len() {
                true => Some(Check::Around(pattern.nodes.clone(), part.end)),
                false => minds_case.then(|| Check::Case(nodes.into())),
            };
            (key, Owner { pattern: id, check: check.map(Box::new) })
        };
        let mut keyed: Vec<_> = parts.into_iter().map(keyed).collect();
        keyed.sort_by(|a, b| a.0.cmp(&b.0));

        let (mut bytes, mut owners) = (Vec::new(), Lists::new());
        let mut keyed = keyed.into_iter().peekable();
        while let Some((key, owner)) = keyed.next() {
            owners.items.push(owner);
            if keyed.peek().is_none_or(|(next, _)| *next != key) {
                owners.end_list();
                bytes.push(key);
            }
        }
        Self { bytes, folds_case, longest_match, owners, lengths }
    }

    /// Appends the end, pattern and length of each match around a hit. Of several lengths it gives the shortest.
    #[inline]
    pub(super) fn confirm(&self, chunk: &[u8], hit: Hit, found: &mut Vec<Found>) {
        let (before, after) = chunk.split_at(hit.end as usize);
        for &Owner { pattern, ref check } in self.owners.get(hit.key) {
            let length = self.lengths[pattern.index()];
            match check.as_deref() {
                None => found.push((hit.end, pattern, length)),
                Some(Check::Case(nodes)) => {
                    found.extend(reach_backward(nodes, before).map(|_| (hit.end, pattern, length)))
                }
                Some(Check::Around(nodes, split)) => {
                    let Some(back) = reach_backward(&nodes[..*split], before) else { continue };
                    found.extend(
                        reach_forward(&nodes[*split..], after).into_iter().map(|on| (hit.end + on, pattern, back + on)),
                    );
                }
            }
        }
    }

    /// For each node of the automaton, the patterns that end there, in order. `None` if some hits
    /// need confirming, or the lists would be too long.
    pub(super) fn ordered_lists(&self, automaton: &AhoCorasick) -> Option<Lists<PatternId>> {
        if self.owners.items.iter().any(|owner| owner.check.is_some()) {
            return None;
        }
        let mut lists = Lists::new();
        for longest in automaton.longest_keys() {
            let (start, suffixes) = (lists.items.len(), std::iter::successors(longest, |&key| automaton.shorter(key)));
            lists.items.extend(suffixes.flat_map(|key| self.owners.get(key)).map(|owner| owner.pattern));
            if lists.items.len() > MAX_LIST_ENTRIES {
                return None;
            }
            lists.items[start..].sort_unstable();
            lists.end_list();
        }
        lists.items.extend([PatternId(0); AT_ONCE]);
        Some(lists)
    }
}

/// Symbols and letters, with each word as its bytes.
fn byte_nodes<'a>(alphabet: Alphabet, nodes: &'a [Node]) -> std::borrow::Cow<'a, [Node]> {
    if alphabet == Alphabet::Bytes {
        return nodes.into();
    }
    let (mut encoded, mut bytes) = (Vec::new(), Vec::new());
    for node in nodes {
        let &Node::One(Class::Symbol(word)) = node else {
            encoded.push(node.clone());
            continue;
        };
        encode(word, &mut bytes);
        encoded.extend(bytes.drain(..).map(|byte| Node::One(Class::Symbol(byte.into()))));
    }
    encoded.into()
}
