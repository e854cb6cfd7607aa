//! The ports that the front of every kind has.
//!
//! Beats come in as `in_*`, and leave for the event queue as `beat_*`: with `beat_hits`, a bit for each lane and
//! group, and `beat_details`, the low bits of the pattern's number and the value for each of those.

use polychron_circuit::Plan;

use crate::netlist::{Expr, Module};

/// The output of a front that can stall. While it is low, the core takes no input.
pub(crate) const FRONT_READY: &str = "front_ready";

/// The output of the event queue that says that it is under half full. A front that can fill it with the beats that it
/// holds has it as an input, and waits for it.
pub(crate) const ROOM: &str = "room";

/// The output of a front that sends a beat once for each of its hits. It is high but for the last time.
pub(crate) const BEAT_REPEATS: &str = "beat_repeats";

/// The control signals of a beat, at some stage.
pub(crate) struct Control {
    pub(crate) valid: Expr,
    pub(crate) last: Expr,
    /// For each lane, the first in bit 0, whether it holds something that `end` counts.
    pub(crate) keep: Expr,
}

/// What a group of patterns found in one lane.
pub(crate) struct Place {
    pub(crate) hit: Expr,
    /// From the lowest bit: the index, then the mismatches or the score.
    pub(crate) details: Vec<Expr>,
}

impl Control {
    /// Declares the inputs `{prefix}_valid`, `_last` and `_keep`.
    pub(crate) fn inputs(m: &mut Module, prefix: &str, plan: &Plan) -> Self {
        let mut input = |name: &str, width| m.input(&format!("{prefix}_{name}"), width);
        Self { valid: input("valid", 1), last: input("last", 1), keep: input("keep", plan.lanes) }
    }

    /// Declares the outputs to the event queue. `places` are by lane, and then by group.
    pub(crate) fn outputs(self, m: &mut Module, places: Vec<Place>) {
        m.section("To the event queue.");
        m.output("beat_valid", self.valid);
        m.output("beat_last", self.last);
        m.output("beat_keep", self.keep);
        m.output("beat_hits", Expr::pack(places.iter().map(|place| place.hit.clone())));
        if places.iter().any(|place| !place.details.is_empty()) {
            m.output("beat_details", Expr::pack(places.into_iter().flat_map(|place| place.details)));
        }
    }
}
