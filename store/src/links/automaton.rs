//! The timed ν-automaton of Bertrand, Klaudel, Latapy and Peschanski (2018), with a whole link on each transition.
//!
//! It has no ε-transitions, and the variables' write flags are part of the location. So a token needs only its nodes
//! and its clocks.

use std::ops::Range;

use rustc_hash::FxHashMap;

pub use super::net::Effects;
use super::net::{Marking, Net, Wait};
use super::{Expression, Node, Set};

/// An index into [`Automaton::locations`].
pub type LocationId = u32;

/// A compiled pattern.
#[derive(Clone, Debug, Default)]
pub struct Automaton {
    /// The first is the initial one.
    pub locations: Vec<Location>,
    /// Those of each location, back to back.
    pub transitions: Vec<Transition>,
}

/// Where tokens wait.
#[derive(Clone, Debug)]
pub struct Location {
    /// The clocks that run here.
    pub clocks: Set,
    /// The transitions that leave it.
    pub transitions: Range<usize>,
}

/// A link that moves a token on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Transition {
    /// The nodes, in the order in which they are read.
    pub nodes: [Node; 2],
    /// Whether the link's target is read first.
    pub is_reversed: bool,
    /// The clocks that start with this link, since none came before them.
    pub begins: Set,
    /// What happens after the link.
    pub effects: Effects,
    /// Whether a match is then complete.
    pub accepts: bool,
    /// Where the token goes, if the match can go on.
    pub to: Option<LocationId>,
}

/// Finds the locations: each is the markings that the same link leads to with the same effects.
struct Unfolding<'a> {
    net: Net,
    found: Vec<(Set, Vec<Marking>)>,
    numbers: FxHashMap<(Set, Vec<Marking>), LocationId>,
    budget: &'a mut u64,
}

impl Automaton {
    /// Compiles an expression, unless that takes more steps than `budget` has left.
    pub(super) fn new(expression: &Expression, budget: &mut u64) -> Option<Self> {
        let net = Net::new(expression);
        let initial = net.settle(Marking { threads: vec![net.entry], ..Marking::default() }, budget)?;
        let mut unfolding = Unfolding { net, found: Vec::new(), numbers: FxHashMap::default(), budget };
        unfolding.location(
            0,
            initial.into_iter().map(|(effects, marking)| Marking { unstarted: effects.starts, ..marking }).collect(),
        );

        let mut automaton = Self::default();
        while let Some((clocks, markings)) = unfolding.found.get_mut(automaton.locations.len()).map(std::mem::take) {
            let mut leaving = Vec::new();
            for marking in &markings {
                (0..marking.threads.len())
                    .try_for_each(|thread| unfolding.follow(clocks, marking, thread, &mut leaving))?;
            }
            leaving.sort();
            leaving.dedup();
            let first = automaton.transitions.len();
            automaton.transitions.extend(leaving);
            automaton.locations.push(Location { clocks, transitions: first..automaton.transitions.len() });
        }
        Some(automaton)
    }

    /// The clocks that run at a location, and the transitions that leave it.
    #[inline]
    pub fn at(&self, location: LocationId) -> (Set, &[Transition]) {
        let Location { clocks, transitions } = &self.locations[location as usize];
        (*clocks, &self.transitions[transitions.clone()])
    }
}

impl Unfolding<'_> {
    fn location(&mut self, clocks: Set, markings: Vec<Marking>) -> LocationId {
        *self.numbers.entry((clocks, markings)).or_insert_with_key(|location| {
            self.found.push(location.clone());
            self.found.len() as LocationId - 1
        })
    }

    /// Adds the transitions on which one thread of a marking reads its link.
    fn follow(&mut self, clocks: Set, marking: &Marking, thread: usize, leaving: &mut Vec<Transition>) -> Option<()> {
        let Some(Wait { mut nodes, is_undirected, clocks: around, next }) = self.net.wait(marking.threads[thread])
        else {
            return Some(());
        };
        let (mut after, begins) = (marking.clone(), marking.unstarted & around);
        (after.threads[thread], after.unstarted) = (next, marking.unstarted & !around);
        for node in &mut nodes {
            if let Node::Variable { number, is_fresh, .. } = node {
                *is_fresh |= after.allocated >> *number & 1 == 1;
                after.allocated &= !(1 << *number);
            }
        }
        for ways in self.net.settle(after, self.budget)?.chunk_by(|a, b| a.0 == b.0) {
            let (effects, accepts) = (ways[0].0, ways.iter().any(|(_, marking)| marking.accepts()));
            let waiting: Vec<_> =
                ways.iter().map(|(_, marking)| marking).filter(|marking| !marking.accepts()).cloned().collect();
            let to = (!waiting.is_empty())
                .then(|| self.location((clocks | begins) & !effects.checks | effects.starts, waiting));
            let directions = [false, true].into_iter().filter(|&is_reversed| is_undirected || !is_reversed);
            leaving.extend(directions.map(|is_reversed| Transition {
                nodes,
                is_reversed,
                begins,
                effects,
                accepts,
                to,
            }));
        }
        Some(())
    }
}
