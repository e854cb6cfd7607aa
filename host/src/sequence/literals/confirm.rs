//! Tests the parts of a pattern before and after its key.

use polychron_store::sequence::Node;

/// The fewest bytes at the end of `bytes` that `nodes` match.
pub(super) fn reach_backward(nodes: &[Node], bytes: &[u8]) -> Option<u32> {
    Walk::<true>(bytes).start_at_edge(nodes).first().copied()
}

/// Each number of bytes at the start of `bytes` that `nodes` match.
pub(super) fn reach_forward(nodes: &[Node], bytes: &[u8]) -> Vec<u32> {
    Walk::<false>(bytes).start_at_edge(nodes)
}

/// Bytes that are read from one edge. A place is a distance from that edge.
#[derive(Clone, Copy)]
struct Walk<'a, const BACKWARD: bool>(&'a [u8]);

impl<const BACKWARD: bool> Walk<'_, BACKWARD> {
    fn byte(self, place: u32) -> Option<u32> {
        let index = if BACKWARD { self.0.len().checked_sub(place as usize + 1)? } else { place as usize };
        self.0.get(index).map(|&byte| byte.into())
    }

    fn in_order(nodes: &[Node]) -> impl Iterator<Item = &Node> {
        (0..nodes.len()).map(|index| &nodes[if BACKWARD { nodes.len() - 1 - index } else { index }])
    }

    fn start_at_edge(self, nodes: &[Node]) -> Vec<u32> {
        // Most hits fail while there is still only one place, which needs no list.
        let mut place = 0;
        for (passed, node) in Self::in_order(nodes).enumerate() {
            match node {
                Node::One(class) if self.byte(place).is_some_and(|byte| class.contains(byte)) => place += 1,
                Node::One(_) => return Vec::new(),
                Node::Gap(span) if span.fixed().is_some() && (place + span.min) as usize <= self.0.len() => {
                    place += span.min
                }
                _ => {
                    return self.advance(
                        if BACKWARD { &nodes[..nodes.len() - passed] } else { &nodes[passed..] },
                        vec![place],
                    );
                }
            }
        }
        vec![place]
    }

    /// The places, in order, that `nodes` lead to from `places`.
    fn advance(self, nodes: &[Node], mut places: Vec<u32>) -> Vec<u32> {
        for node in Self::in_order(nodes) {
            match node {
                _ if places.is_empty() => break,
                Node::One(class) => places.retain_mut(|place| {
                    *place += 1;
                    self.byte(*place - 1).is_some_and(|byte| class.contains(byte))
                }),
                Node::Gap(span) => {
                    let (mut reached, limit) = (Vec::new(), self.0.len() as u32);
                    for place in places {
                        let from = reached.last().map_or(0, |last| last + 1).max(place + span.min);
                        reached.extend(from..=span.max.map_or(limit, |max| limit.min(place + max)));
                    }
                    places = reached;
                }
                Node::Group(group) => {
                    let mut exits = Vec::new();
                    for passed in 0..group.max {
                        exits.extend(places.iter().filter(|_| passed >= group.min));
                        places = sorted(
                            group.branches.iter().flat_map(|branch| self.advance(branch, places.clone())).collect(),
                        );
                    }
                    places = sorted([exits, places].concat());
                }
            }
        }
        places
    }
}

fn sorted(mut places: Vec<u32>) -> Vec<u32> {
    places.sort_unstable();
    places.dedup();
    places
}
