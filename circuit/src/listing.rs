//! A plan, for people to read.

use polychron_store::Store;
use polychron_store::text::{counted, printable};

use crate::{Front, Plan};

/// What `store show` prints.
pub fn listing(store: &Store, plan: &Plan) -> String {
    let patterns = counted(store.pattern_count() as u64, "pattern");
    let mut lines = vec![
        format!("{patterns} of kind {}, over {}", store.kind(), plan.alphabet.name()),
        format!("{} a clock, latency {} cycles", counted(plan.lanes.into(), "symbol"), plan.latency()),
    ];
    match (&plan.front, store) {
        (Front::Sequence(circuit), Store::Sequence(store)) => circuit.list(store, &mut lines),
        (Front::Tokens(circuit), Store::Tokens(store)) => circuit.list(store, &mut lines),
        _ => unreachable!("the plan is of the store's kind"),
    }
    lines.iter().flat_map(|line| [printable(line), "\n".into()]).collect()
}
