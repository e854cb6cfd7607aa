//! What `verilog` writes: the core, its manifest, and a testbench that needs nothing of this tool.

use std::path::Path;

use polychron_circuit::Plan;
use polychron_hdl::{Core, File, program_file};
use polychron_sim::{Simulator, Stalls};
use polychron_store::Store;
use polychron_store::atomic::{self, WriteError};

use crate::Stimulus;
use crate::vectors::{self, Recorder, VECTORS_FILE};

/// The testbench sends at least the first number of symbols, and starts no further stream after the second.
const SYMBOLS: u64 = 2_000;
const MAX_SYMBOLS: u64 = 200_000;

/// The files of a core with its testbench.
pub struct Project {
    /// The files, relative to the project's folder.
    pub files: Vec<File>,
    /// The shell command that runs the testbench in that folder.
    pub test_command: String,
}

impl Project {
    /// Adds a testbench to a core. Its vectors plant matches and near misses, under stalls on both ports.
    pub fn new(store: &Store, plan: &Plan, core: Core) -> Self {
        let mut simulator = Simulator::new(plan, Stalls::new(0.2, 0).unwrap_or_default());
        let mut recorder = Recorder::new(plan, Vec::new());
        let (mut sent, load) = (0, plan.first_load(store));
        load.iter().for_each(|load| simulator.write(&load.writes, &mut recorder));
        for batch in Stimulus::new(store, SYMBOLS, 0) {
            simulator.feed(&batch, &mut recorder);
            sent += batch.symbols.len() as u64;
            if sent >= MAX_SYMBOLS {
                break;
            }
        }
        simulator.finish(&mut recorder);
        let (vectors, cycles) = recorder.finish().expect("writing to memory cannot fail");

        let Core { manifest, mut files } = core;
        files.extend([
            vectors::testbench(&manifest.top, &manifest.files, plan, cycles),
            File { name: VECTORS_FILE.into(), text: String::from_utf8_lossy(&vectors).into_owned() },
            manifest.file(),
        ]);
        files.extend(load.map(|load| program_file(store, &load)));
        Self { files, test_command: vectors::command(&manifest.top, &manifest.files) }
    }

    /// Writes the files into a folder, which is made if it is missing.
    pub fn write(&self, folder: &Path) -> Result<(), WriteError> {
        write_files(folder, &self.files)
    }
}

pub(crate) fn write_files(folder: &Path, files: &[File]) -> Result<(), WriteError> {
    atomic::write_all(folder, files.iter().map(|file| (file.name.as_str(), file.text.as_bytes())))
}
