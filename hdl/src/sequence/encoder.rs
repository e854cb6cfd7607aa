//! Turns the firings of each group into one hit and a pattern's number.
//!
//! At most one pattern of a group fires at a position, so a tree of ORs does it, with no priorities.

use polychron_circuit::sequence::ENCODER_BITS_PER_STAGE;
use polychron_circuit::{Group, Plan};

use crate::front::Place;
use crate::netlist::{Clocked, Expr, Module};

/// An output neuron's registers.
pub(super) struct Firing {
    pub(super) hit: Expr,
    /// The bits of the mismatches; all zero without a hit.
    pub(super) mismatches: Vec<Expr>,
}

/// The hit of some neighbouring patterns.
struct Node {
    /// The lowest of their numbers.
    first: u32,
    hit: Expr,
    /// The bits of the number that are known so far.
    index: Vec<Expr>,
    mismatches: Vec<Expr>,
}

/// The places of a record, by lane and then by group, `stages` registers after `firings`.
pub(super) fn places(m: &mut Module, plan: &Plan, stages: u32, firings: Vec<Firing>) -> Vec<Place> {
    let mut firings = firings.into_iter();
    let encode = |group: &Group| {
        let leaf = |(first, Firing { hit, mut mismatches })| {
            mismatches.resize(group.value_bits as usize, Expr::zeros(plan.lanes));
            Node { first, hit, index: Vec::new(), mismatches }
        };
        let mut nodes: Vec<_> = group.patterns.clone().zip(&mut firings).map(leaf).collect();
        if stages > 0 {
            m.section(match (group.patterns.start, group.patterns.end - 1) {
                (first, last) if first == last => format!("Pattern {first} waits for the encoders of the others."),
                (first, last) => format!("Which of patterns {first} to {last} fired: no two of them can at once."),
            });
        }
        for stage in 1..=stages {
            let known = stage * ENCODER_BITS_PER_STAGE;
            let siblings = nodes.chunk_by(|a, b| a.first >> known == b.first >> known);
            nodes = siblings.map(|children| parent(m, children, stage, known.min(group.index_bits()))).collect();
        }
        nodes.remove(0)
    };
    let roots: Vec<_> = plan.groups.iter().map(encode).collect();
    let place = |bit: u32, root: &Node| Place {
        hit: root.hit.bit(bit),
        details: root.index.iter().chain(&root.mismatches).map(|signal| signal.bit(bit)).collect(),
    };
    (0..plan.lanes).rev().flat_map(|bit| roots.iter().map(move |root| place(bit, root))).collect()
}

fn parent(m: &mut Module, children: &[Node], stage: u32, index_bits: u32) -> Node {
    let (first, lanes) = (children[0].first, children[0].hit.width());
    let any = |signal: &dyn Fn(&Node) -> Expr| Expr::any(lanes, children.iter().map(signal));
    let index_bit = |place: u32| {
        let new_bit = |child: &Node| if child.first >> place & 1 == 1 { child.hit.clone() } else { Expr::zeros(lanes) };
        any(&|child| child.index.get(place as usize).cloned().unwrap_or_else(|| new_bit(child)))
    };
    let mut latch = |what: &str, signals: Vec<Expr>| -> Vec<Expr> {
        let count = signals.len() as u32;
        let register = (count > 0)
            .then(|| m.latch(&Clocked::always(), &format!("{what}{stage}_from{first}_q"), Expr::pack(signals)));
        register.iter().flat_map(|register| (0..count).map(|part| register.part(part, lanes))).collect()
    };
    let mismatches = (0..children[0].mismatches.len()).map(|place| any(&|child| child.mismatches[place].clone()));
    Node {
        first,
        hit: latch("hit", vec![any(&|child| child.hit.clone())]).remove(0),
        index: latch("index", (0..index_bits).map(index_bit).collect()),
        mismatches: latch("mismatches", mismatches.collect()),
    }
}
