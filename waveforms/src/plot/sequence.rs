//! The spikes of input neurons, and the sum of each neuron against its threshold.

use std::cmp::Reverse;

use polychron_circuit::sequence::{Circuit, InputId, Neuron, NeuronId, Source};
use polychron_sim::sequence::{Circular, Sum};
use polychron_store::sequence::Store;
use polychron_store::text::{counted, grouped, shortened};

use super::{COLUMN, Column, ROW, Scene, boundaries, label, shade, x};
use crate::canvas::{Align, BLUE, Canvas, GREY, INK, MUTED, ORANGE, PALE_BLUE, RULE};

/// The most neurons and input neurons in a picture.
const MAX_NEURONS: usize = 10;
const MAX_INPUTS: usize = 32;

/// The height of the bar of a full sum.
const PANEL: i32 = 48;

const LABEL_CHARS: usize = 28;

const LEGEND: [&str; 3] = [
    "Dots: an input neuron spikes. Lines: synapses delay the spikes so that they arrive together.",
    "Bars: a neuron's sum. Dashes: its threshold. Orange: it fires.",
    "Shading: a relay is open, as what must come first has been seen. Grey bars cannot fire.",
];

pub(super) struct Neurons<'a> {
    store: &'a Store,
    circuit: &'a Circuit,
    engine: Circular,
}

/// A neuron at each column.
struct Panel<'a> {
    id: NeuronId,
    neuron: &'a Neuron,
    sums: Vec<Sum>,
}

impl<'a> Neurons<'a> {
    pub(super) fn new(store: &'a Store, circuit: &'a Circuit) -> Self {
        Self { store, circuit, engine: Circular::new(&circuit.network) }
    }

    /// The neurons of the patterns that fired first, and then of those that came nearest.
    fn panels(&mut self, columns: &[Column]) -> Vec<Panel<'a>> {
        let mut panels: Vec<_> =
            self.circuit.network.iter().map(|(id, neuron)| Panel { id, neuron, sums: Vec::new() }).collect();
        for column in columns {
            if column.position == 1 {
                self.engine.restart();
            }
            panels
                .iter_mut()
                .zip(self.engine.probe(column.symbol, column.is_last))
                .for_each(|(panel, sum)| panel.sums.push(sum));
        }
        let mut interest = vec![(0, Reverse(0)); self.store.patterns.len()];
        for Panel { neuron, sums, .. } in panels.iter().filter(|panel| panel.neuron.is_output) {
            let first_firing = sums.iter().position(|sum| sum.fired.is_some()).unwrap_or(usize::MAX);
            let best = sums.iter().map(|sum| usize::from(sum.spikes)).max().unwrap_or(0);
            interest[neuron.pattern.index()] = (first_firing, Reverse(100 * best / neuron.synapses.len().max(1)));
        }
        panels.sort_by_key(|panel| (interest[panel.neuron.pattern.index()], panel.neuron.pattern, Reverse(panel.id)));
        let firing = panels.iter().filter(|panel| interest[panel.neuron.pattern.index()].0 != usize::MAX).count();
        panels.truncate(if panels.len() > MAX_NEURONS { (firing + 2).min(MAX_NEURONS) } else { MAX_NEURONS });
        panels.sort_by_key(|panel| panel.id);
        panels
    }

    /// Draws a row of spikes for each input neuron, and returns the height below them.
    fn raster(&self, canvas: &mut Canvas, columns: &[Column], panels: &[Panel<'_>], top: i32) -> i32 {
        let network = &self.circuit.network;
        let mut inputs: Vec<InputId> = Vec::new();
        for synapse in panels.iter().flat_map(|panel| &panel.neuron.synapses) {
            if !inputs.contains(&synapse.input) && inputs.len() < MAX_INPUTS {
                inputs.push(synapse.input);
            }
        }
        let y = |row: usize| top + row as i32 * ROW + ROW / 2;
        let spikes = |input: InputId, column: usize| network.inputs[input.index()].contains(columns[column].symbol);
        for (row, &input) in inputs.iter().enumerate() {
            let class = network.inputs[input.index()].spell(network.alphabet).replace(' ', "\u{2423}");
            label(canvas, y(row), &shortened(&class, LABEL_CHARS), MUTED);
            canvas.line((x(0) - COLUMN / 2, y(row)), (x(columns.len()) - COLUMN / 2, y(row)), RULE);
            (0..columns.len()).filter(|&at| spikes(input, at)).for_each(|at| canvas.dot((x(at), y(row)), 3, BLUE));
        }
        let bottom = y(inputs.len());
        boundaries(canvas, columns, top, bottom);
        for Panel { neuron, sums, .. } in panels {
            for end in (0..columns.len()).filter(|&at| sums[at].fired.is_some()) {
                for synapse in &neuron.synapses {
                    let at = end.checked_sub(synapse.delay as usize).filter(|&at| spikes(synapse.input, at));
                    if let Some((at, row)) = at.zip(inputs.iter().position(|&input| input == synapse.input)) {
                        canvas.line((x(at), y(row)), (x(end), bottom), ORANGE);
                        canvas.dot((x(at), y(row)), 4, ORANGE);
                    }
                }
            }
        }
        bottom
    }

    /// Draws a neuron's sums, and returns the height below them.
    fn panel(&self, canvas: &mut Canvas, columns: &[Column], panel: &Panel<'_>, top: i32) -> i32 {
        let Panel { id, neuron, sums } = panel;
        let (pattern, top) = (&self.store.patterns[neuron.pattern.index()], top + ROW + 6);
        let bottom = top + PANEL;
        let y = |sum: i32| bottom - PANEL * sum.max(0) / neuron.synapses.len().max(1) as i32;
        let name = if neuron.is_output { &pattern.name } else { self.circuit.stem(*id) };
        label(canvas, top + 6, &shortened(name, LABEL_CHARS), INK);
        if neuron.is_output && pattern.text != pattern.name {
            label(canvas, top + 24, &shortened(&pattern.text, LABEL_CHARS), MUTED);
        }
        label(canvas, bottom - 6, &format!("threshold {} of {}", neuron.threshold(), neuron.synapses.len()), MUTED);

        let is_gated = neuron.relays.iter().any(|relay| relay.source != Source::Start || relay.delay.max.is_some());
        let mut free = 0;
        for (at, sum) in sums.iter().enumerate() {
            if is_gated && sum.carried.is_some() {
                shade(canvas, at..at + 1, top, bottom, PALE_BLUE);
            }
            let colour = sum.fired.map_or(sum.carried.map_or(GREY, |_| BLUE), |_| ORANGE);
            let height = if sum.fired.is_some() && neuron.synapses.is_empty() { 1 } else { i32::from(sum.spikes) };
            canvas.rectangle((x(at) - 5, y(height - i32::from(sum.carried.unwrap_or(0)))), (x(at) + 5, bottom), colour);
            canvas.line((x(at) - 4, y(neuron.threshold())), (x(at) + 4, y(neuron.threshold())), INK);
            if sum.fired.is_some() {
                canvas.dot((x(at), top - 10), 3, ORANGE);
            }
            let left =
                columns[at].matches.iter().find(|(found, _)| neuron.is_output && found.pattern == neuron.pattern);
            if let Some((_, Some(cycle))) = left {
                // A label stands where it covers neither the next firing nor the label before it.
                let text = format!("match, out in cycle {}", grouped(cycle.0));
                let reach = at + text.len() / 2 + 2;
                if at >= free && sums.iter().take(reach).skip(at + 1).all(|sum| sum.fired.is_none()) {
                    canvas.text((x(at) + 8, top - 10), &text, Align::Left, ORANGE);
                    free = reach;
                }
            }
        }
        canvas.line((x(0) - COLUMN / 2, bottom), (x(columns.len()) - COLUMN / 2, bottom), GREY);
        boundaries(canvas, columns, top, bottom);
        bottom + 4
    }
}

impl Scene for Neurons<'_> {
    fn pass(&mut self, column: &Column) {
        if column.position == 1 {
            self.engine.restart();
        }
        self.engine.pass(column.symbol, column.is_last);
    }

    fn draw(&mut self, canvas: &mut Canvas, columns: &[Column], top: i32) {
        let panels = self.panels(columns);
        let mut y = self.raster(canvas, columns, &panels, top);
        for panel in &panels {
            y = self.panel(canvas, columns, panel, y);
        }
        let hidden = (self.circuit.network.neurons.len() - panels.len()) as u64;
        let note = (hidden > 0).then(|| format!("Not shown: {}.", counted(hidden, "other neuron")));
        for (row, line) in (1..).zip(LEGEND.into_iter().chain(note.as_deref())) {
            canvas.text((16, y + 8 + row * ROW), line, Align::Left, MUTED);
        }
    }
}
