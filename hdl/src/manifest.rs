//! `core.json`: what other programs need to know to drive a core.

use std::collections::BTreeMap;

use polychron_circuit::tokens::OrderFree;
use polychron_circuit::{Front, Plan};
use polychron_store::Store;
use serde::{Deserialize, Serialize};

use crate::{Error, File, TopName};

/// The manifest's name, beside the Verilog.
pub const MANIFEST_FILE: &str = "core.json";

const FORMAT: u32 = 1;

/// The contents of `core.json`. `docs/core.md` describes each field.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Manifest {
    format: u32,
    /// The top module.
    pub top: String,
    kind: String,
    /// The synthesizable files, relative to the manifest.
    pub files: Vec<String>,
    /// Symbols a beat.
    pub lanes: u32,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    order_free: Option<String>,
    alphabet: String,
    symbol_bytes: u32,
    latency: u32,
    event_bits: u32,
    /// The hash of the store that the core was made from.
    pub store_hash: String,
    fields: BTreeMap<String, Field>,
    patterns: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
struct Field {
    lsb: u32,
    bits: u32,
}

impl Manifest {
    pub(crate) fn new(store: &Store, plan: &Plan, top: &TopName, files: &[File]) -> Self {
        Self {
            format: FORMAT,
            top: top.to_string(),
            kind: store.kind().into(),
            files: files.iter().map(|file| file.name.clone()).collect(),
            lanes: plan.lanes,
            order_free: match &plan.front {
                Front::Tokens(circuit) => Some(OrderFree::NAMED[circuit.order_free as usize].0.into()),
                Front::Sequence(_) => None,
            },
            alphabet: plan.alphabet.name().into(),
            symbol_bytes: plan.alphabet.symbol_bytes(),
            latency: plan.latency(),
            event_bits: plan.layout.bits(),
            store_hash: store.hash(),
            fields: plan
                .layout
                .fields()
                .map(|(name, at)| (name.into(), Field { lsb: at.lsb, bits: at.bits }))
                .collect(),
            patterns: store.names().map(String::from).collect(),
        }
    }

    /// Reads a manifest.
    pub fn from_json(json: &str) -> Result<Self, Error> {
        let json = json.trim_start_matches('\u{feff}');
        let manifest: Self = serde_json::from_str(json).map_err(|cause| Error(cause.to_string()))?;
        if manifest.format > FORMAT {
            return Err(Error(format!("format {} needs a newer polychron; this one reads {FORMAT}", manifest.format)));
        }
        Ok(manifest)
    }

    /// How the circuits of order-free patterns were chosen.
    pub fn order_free(&self) -> OrderFree {
        let named = OrderFree::NAMED.into_iter().find(|(name, _)| self.order_free.as_deref() == Some(name));
        named.map(|(_, choice)| choice).unwrap_or_default()
    }

    /// The manifest as a file.
    pub fn file(&self) -> File {
        let json = serde_json::to_string_pretty(self).expect("a manifest has only strings as keys");
        File { name: MANIFEST_FILE.into(), text: json + "\n" }
    }

    /// Whether the core has the ports of a plan, and lays its events out the same way.
    pub fn has_ports_of(&self, plan: &Plan) -> bool {
        let same = |(name, at): (&str, polychron_circuit::Field)| {
            self.fields.get(name) == Some(&Field { lsb: at.lsb, bits: at.bits })
        };
        (self.lanes, self.symbol_bytes, self.event_bits)
            == (plan.lanes, plan.alphabet.symbol_bytes(), plan.layout.bits())
            && plan.layout.fields().all(same)
    }
}
