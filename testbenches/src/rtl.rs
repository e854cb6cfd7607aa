//! The Verilog that is put to the test.

use std::fs;
use std::path::Path;

use polychron_circuit::Plan;
use polychron_hdl::{Core, File, MANIFEST_FILE, Manifest, TopName};
use polychron_store::text::printable;

use crate::Error;

/// A top module and the files that define it.
pub struct Rtl {
    pub(crate) top: String,
    /// The files, under names that are safe on a command line and in a Makefile.
    pub(crate) files: Vec<File>,
}

impl From<Core> for Rtl {
    fn from(core: Core) -> Self {
        Self { top: core.manifest.top, files: core.files }
    }
}

impl Rtl {
    /// The files that `core.json` in `folder` lists, as they stand. The core must have the ports of `plan`.
    pub fn read(folder: &Path, plan: &Plan) -> Result<Self, Error> {
        let manifest = Self::manifest(folder)?;
        let path = folder.join(MANIFEST_FILE);
        let top: TopName = manifest.top.parse().map_err(|cause| blame(&path, cause))?;
        if !manifest.has_ports_of(plan) {
            let cause = "the core's ports do not fit this store and these options; it was written for others";
            return Err(blame(&path, cause));
        }
        let mut files: Vec<File> = Vec::new();
        for (index, name) in manifest.files.iter().enumerate() {
            let is_plain = name.starts_with(|c: char| c.is_ascii_alphanumeric())
                && name.chars().all(|c| c.is_ascii_alphanumeric() || "_.-".contains(c))
                && (name.ends_with(".v") || name.ends_with(".sv"));
            let text = read(&folder.join(name))?;
            files.push(File { name: if is_plain { name.clone() } else { format!("file{index}.v") }, text });
        }
        Ok(Self { top: top.to_string(), files })
    }

    /// The `core.json` in `folder`.
    pub fn manifest(folder: &Path) -> Result<Manifest, Error> {
        let path = folder.join(MANIFEST_FILE);
        Manifest::from_json(&read(&path)?).map_err(|cause| blame(&path, cause))
    }
}

fn read(path: &Path) -> Result<String, Error> {
    let bytes = fs::read(path).map_err(|cause| blame(path, format!("cannot read it: {cause}")))?;
    Ok(String::from_utf8_lossy(&bytes).trim_start_matches('\u{feff}').to_owned())
}

fn blame(path: &Path, cause: impl ToString) -> Error {
    Error::Message(printable(&format!("{}: {}", path.display(), cause.to_string())).into_owned())
}
