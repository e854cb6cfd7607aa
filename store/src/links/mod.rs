//! The `links` kind: timed patterns in streams of links.

pub mod automaton;
mod dot;
mod net;
mod read;
mod syntax;
mod time;
mod unfilled;

pub(crate) use read::read_table;
pub use smol_str::SmolStr as Name;
pub use time::Time;

use self::automaton::Automaton;
use crate::PatternId;
use crate::hash::Hasher;

/// Two nodes that interact at a time.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Link {
    /// When.
    pub time: Time,
    /// From which node.
    pub source: Name,
    /// To which.
    pub target: Name,
    /// Where it stands in its file.
    pub place: Place,
    /// The time as it was written, if that was as a date.
    pub date: Option<Name>,
}

/// Where a link stands in its file, from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    /// In a table.
    Line(u64),
    /// In a capture.
    Packet(u64),
}

impl Link {
    /// The time, for people to read.
    pub fn when(&self) -> String {
        self.date.as_ref().map_or_else(|| self.time.to_string(), Name::to_string)
    }
}

/// Patterns over links.
#[derive(Clone, Debug)]
pub struct Store {
    /// The patterns, in the store's order.
    pub patterns: Vec<Pattern>,
}

/// A parsed pattern.
#[derive(Clone, Debug)]
pub struct Pattern {
    /// Its name, unique in the store.
    pub name: Box<str>,
    /// Its text, for people to read.
    pub text: Box<str>,
    /// Whether other links may come between those of a match.
    pub skips: bool,
    /// What it matches. That takes at least one link.
    pub expression: Expression,
    /// What the numbers in the expression stand for.
    pub legend: Legend,
    /// The expression, compiled.
    pub automaton: Automaton,
}

/// The known nodes, variables and clocks of a pattern, by their numbers.
#[derive(Clone, Debug, Default)]
pub struct Legend {
    /// The names of the known nodes.
    pub known: Vec<Name>,
    /// The names of the variables.
    pub variables: Vec<Name>,
    /// What each clock must read when it is checked.
    pub clocks: Vec<Bounds>,
    /// Whether a bound has a unit, so that times must be seconds.
    pub has_units: bool,
}

/// A set of variables or of clocks, a bit each.
pub type Set = u64;

/// The numbers in a set, from the least.
pub fn members(set: Set) -> impl Iterator<Item = usize> {
    std::iter::successors(Some(set), |rest| Some(rest & rest.wrapping_sub(1)))
        .take_while(|&rest| rest != 0)
        .map(|rest| rest.trailing_zeros() as usize)
}

/// An interval that includes both its ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bounds {
    /// The least.
    pub low: Time,
    /// The most, or [`Time::NEVER`].
    pub high: Time,
}

/// A timed ν-expression.
#[derive(Clone, Debug, PartialEq)]
pub enum Expression {
    /// A link from the first node to the second or, if the flag is set, in either direction.
    Link([Node; 2], bool),
    /// Each in turn.
    Series(Vec<Expression>),
    /// All, interleaved in any way.
    Shuffle(Vec<Expression>),
    /// Any one.
    Either(Vec<Expression>),
    /// Once or more.
    Repeat(Box<Expression>),
    /// Once or not at all.
    Optional(Box<Expression>),
    /// Before it, the variables are allocated: the next read of each takes a fresh node.
    Allocate(Set, Box<Expression>),
    /// After it, the variables are emptied.
    Release(Box<Expression>, Set),
    /// Within the bounds of a clock.
    Timed(Box<Expression>, u8),
}

/// One end of a link in a pattern.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Node {
    /// Any node.
    Any,
    /// A known node.
    Known(u16),
    /// A node of a variable.
    Variable {
        /// Which.
        number: u8,
        /// Whether the node must be one that no variable holds, and joins this one.
        is_fresh: bool,
        /// Whether the variable is then emptied.
        releases: bool,
    },
}

/// What the variables hold when a match is complete.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Binding {
    /// The match's last link.
    pub last: Link,
    /// Each variable with each of its nodes, sorted.
    pub nodes: Vec<(Name, Name)>,
    /// For a sink that wants explanations, the links of one way to match, each with its `end`.
    pub links: Vec<(u64, Link)>,
}

impl Binding {
    /// Each variable that is not empty, with its nodes.
    pub fn variables(&self) -> impl Iterator<Item = (&str, Vec<&str>)> {
        let groups = self.nodes.chunk_by(|a, b| a.0 == b.0);
        groups.map(|group| (group[0].0.as_str(), group.iter().map(|(_, node)| node.as_str()).collect()))
    }
}

impl Store {
    /// Each pattern with its id.
    pub fn iter(&self) -> impl Iterator<Item = (PatternId, &Pattern)> + Clone {
        (0..).map(PatternId).zip(&self.patterns)
    }

    pub(crate) fn hash(&self, hasher: &mut Hasher) {
        for pattern in &self.patterns {
            hasher.text(&pattern.name);
            hasher.text(&pattern.text);
            hasher.number(pattern.skips);
        }
    }
}
