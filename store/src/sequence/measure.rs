//! The size of a pattern with its repeats written out.

use super::{Node, Span};

/// Sums over a pattern. They saturate, so that any pattern can be measured before it is refused.
#[derive(Clone, Copy)]
pub(super) struct Measure {
    /// Symbols and sets on all paths.
    pub(super) symbols: u64,
    /// Gaps and branches on all paths.
    pub(super) joints: u64,
    /// The finite bounds of the gaps on all paths.
    pub(super) gap_steps: u64,
    /// Symbols and sets on the path that has the fewest.
    pub(super) fewest_symbols: u64,
    /// The lengths of the paths.
    pub(super) length: Span,
}

impl Measure {
    const EMPTY: Self = Self { symbols: 0, joints: 0, gap_steps: 0, fewest_symbols: 0, length: Span::exactly(0) };

    pub(super) fn of(nodes: &[Node]) -> Self {
        nodes.iter().map(Self::of_node).fold(Self::EMPTY, |a, b| Self {
            fewest_symbols: a.fewest_symbols.saturating_add(b.fewest_symbols),
            length: a.length.then(b.length),
            ..a.with_totals_of(b)
        })
    }

    fn of_node(node: &Node) -> Self {
        match node {
            Node::One(_) => Self { symbols: 1, fewest_symbols: 1, length: Span::exactly(1), ..Self::EMPTY },
            Node::Gap(span) => {
                Self { joints: 1, gap_steps: span.max.unwrap_or(span.min).into(), length: *span, ..Self::EMPTY }
            }
            Node::Group(group) => {
                let either = |a: Self, b: Self| Self {
                    fewest_symbols: a.fewest_symbols.min(b.fewest_symbols),
                    length: a.length.or(b.length),
                    ..a.with_totals_of(b)
                };
                let once = group.branches.iter().map(|branch| Self::of(branch)).reduce(either).unwrap_or(Self::EMPTY);
                let empty_branches = group.branches.iter().filter(|branch| branch.is_empty()).count() as u64;
                let (min, max) = (u64::from(group.min), u64::from(group.max));
                Self {
                    symbols: once.symbols.saturating_mul(max),
                    joints: once.joints.saturating_add(empty_branches.max(1)).saturating_mul(max),
                    gap_steps: once.gap_steps.saturating_mul(max),
                    fewest_symbols: once.fewest_symbols.saturating_mul(min),
                    length: Span {
                        min: once.length.min.saturating_mul(group.min),
                        max: once.length.max.map(|longest| longest.saturating_mul(group.max)),
                    },
                }
            }
        }
    }

    fn with_totals_of(self, other: Self) -> Self {
        Self {
            symbols: self.symbols.saturating_add(other.symbols),
            joints: self.joints.saturating_add(other.joints),
            gap_steps: self.gap_steps.saturating_add(other.gap_steps),
            ..self
        }
    }
}
