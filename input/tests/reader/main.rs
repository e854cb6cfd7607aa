//! Inputs give the same streams however their bytes arrive.

mod captures;
mod records;
mod text;

use std::io::Read;

use polychron_input::{Format, Framing, Options, Reader, Source};
use polychron_store::{Alphabet, Batch, Defaults, from_literals};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

/// Hands out a few bytes at a time, as a pipe may.
struct Trickle<'a>(&'a [u8], usize);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        let most = self.1.min(buffer.len());
        self.0.read(&mut buffer[..most])
    }
}

#[derive(Debug, Default, PartialEq)]
struct Outcome {
    streams: Vec<Vec<u32>>,
    labels: Vec<String>,
    notes: Vec<String>,
    error: Option<String>,
}

fn read(inputs: &[&[u8]], format: Format, alphabet: Alphabet, piece: usize, framing: Framing) -> Outcome {
    let sources = inputs.iter().map(|bytes| Source::reader("in", Trickle(bytes, piece))).collect();
    let store = from_literals(["a"], Defaults { alphabet, ..Defaults::default() }).unwrap();
    let mut reader =
        Reader::new(sources, Options { format: Some(format), ..Options::default() }, &store, framing).unwrap();
    let (mut batch, mut outcome, mut open) = (Batch::new(alphabet), Outcome::default(), Vec::new());
    while let Ok(Some(origin)) = reader.read(&mut batch).map_err(|error| outcome.error = Some(error.to_string())) {
        for segment in batch.segments() {
            assert_eq!((segment.stream, segment.offset), (outcome.streams.len() as u64, open.len() as u64));
            if let Framing::Beats(lanes) = framing {
                assert!(if segment.closes {
                    !segment.range.is_empty() || open.is_empty()
                } else {
                    segment.range.len() % lanes == 0
                });
            }
            outcome
                .labels
                .extend(origin.label(segment.stream).filter(|_| segment.closes).map(|label| format!("{label:?}")));
            open.extend(segment.range.map(|at| batch.symbols.get(at)));
            outcome.streams.extend(segment.closes.then(|| std::mem::take(&mut open)));
        }
    }
    Outcome { notes: reader.take_notes(), ..outcome }
}

fn whole(input: &[u8], format: Format, alphabet: Alphabet) -> Outcome {
    read(&[input], format, alphabet, 4096, Framing::Eager)
}

fn symbols(streams: &[&str]) -> Vec<Vec<u32>> {
    streams.iter().map(|stream| stream.chars().map(u32::from).collect()).collect()
}

fn config(cases: u32) -> ProptestConfig {
    ProptestConfig { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() }
}
