//! Modules: ports, and commented sections of registers and wires. Every register is clocked by `clk`.

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::expr::{Expr, Op, Signal};

/// When a register changes.
#[derive(Clone, Default)]
pub(crate) struct Clocked {
    /// While this holds, the register goes to its initial value, whatever `enable` is.
    pub(super) clear: Option<Expr>,
    pub(super) enable: Option<Expr>,
    /// Whether the initial value is all ones, and not zero.
    pub(super) starts_high: bool,
    pub(super) is_copy: bool,
}

impl Clocked {
    /// At every edge.
    pub(crate) fn always() -> Self {
        Self::default()
    }

    /// At edges where `enable` holds.
    pub(crate) fn when(enable: &Expr) -> Self {
        Self { enable: (!enable.is_all(true)).then(|| enable.clone()), ..Self::default() }
    }

    /// And to zero where `clear` holds.
    pub(crate) fn cleared_by(self, clear: &Expr) -> Self {
        Self { clear: Some(clear.clone()), ..self }
    }

    /// And to all ones where `preset` holds.
    pub(crate) fn preset_by(self, preset: &Expr) -> Self {
        Self { starts_high: true, ..self.cleared_by(preset) }
    }

    /// For a register that synthesis must not merge with others that hold the same.
    pub(crate) fn for_copy(self) -> Self {
        Self { is_copy: true, ..self }
    }
}

pub(super) enum Statement {
    Wire(Expr, Expr),
    /// A wire that synthesis must not dissolve.
    Kept(Expr, Expr),
    /// A wire that an instance drives.
    Net(Expr),
    Assign(Expr, Expr),
    Function {
        name: String,
        arguments: Vec<Expr>,
        value: Expr,
    },
    Instance {
        module: String,
        name: String,
        connections: Vec<(String, Expr)>,
    },
}

#[derive(Default)]
pub(super) struct Section {
    pub(super) comment: String,
    pub(super) registers: Vec<Expr>,
    pub(super) memories: Vec<Memory>,
    pub(super) statements: Vec<Statement>,
    pub(super) updates: Vec<(Clocked, Expr, Expr)>,
}

/// A RAM. No result may depend on reading a word in the cycle in which it is written.
#[derive(Clone)]
pub(crate) struct Memory {
    pub(super) name: String,
    pub(super) width: u32,
    pub(super) address_bits: u32,
}

impl Memory {
    /// A word, to read into a register or to update.
    pub(crate) fn word(&self, address: &Expr) -> Expr {
        assert_eq!(address.width, self.address_bits, "an address of {}", self.name);
        Expr::new(self.width, Op::Word(self.name.clone(), address.clone()))
    }
}

pub(super) struct Port {
    pub(super) name: String,
    pub(super) signal: Expr,
    pub(super) is_input: bool,
}

pub(crate) struct Module {
    pub(super) name: String,
    pub(super) comment: String,
    pub(super) ports: Vec<Port>,
    pub(super) sections: Vec<Section>,
    /// Every signal that something should read.
    pub(super) signals: Vec<Expr>,
    /// `clk`.
    pub(crate) clock: Expr,
    /// `rst`.
    pub(crate) reset: Expr,
    names: FxHashSet<String>,
    functions: FxHashMap<String, u32>,
}

fn signal(name: String, width: u32) -> Expr {
    Expr::new(width, Op::Bits(Rc::new(Signal { name, read: RefCell::new(vec![false; width as usize]) }), 0))
}

impl Module {
    /// A module with the inputs `clk` and `rst`.
    pub(crate) fn new(name: String, comment: String) -> Self {
        let mut module = Self::without_reset(name, comment);
        module.reset = module.input("rst", 1);
        module
    }

    /// A module with the input `clk`.
    pub(crate) fn without_reset(name: String, comment: String) -> Self {
        let mut module = Self {
            // Linters warn of a signal that has the name of its module.
            names: [name.clone()].into_iter().collect(),
            name,
            comment,
            ports: Vec::new(),
            sections: vec![Section::default()],
            signals: Vec::new(),
            clock: Expr::zeros(1),
            reset: Expr::zeros(1),

            functions: FxHashMap::default(),
        };
        module.clock = module.input("clk", 1);
        module
    }

    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    /// Starts a section. Users' text in `comment` must have been through [`super::quoted`].
    pub(crate) fn section(&mut self, comment: impl Into<String>) {
        self.sections.push(Section { comment: comment.into(), ..Section::default() });
    }

    fn current(&mut self) -> &mut Section {
        self.sections.last_mut().expect("a module starts with a section")
    }

    /// `wanted`, with a number added if it is taken.
    fn claim(&mut self, wanted: &str) -> String {
        let (stem, suffix) = wanted.strip_suffix("_q").map_or((wanted, ""), |stem| (stem, "_q"));
        let mut name = wanted.to_owned();
        for number in 2.. {
            if self.names.insert(name.clone()) {
                break;
            }
            name = format!("{stem}_{number}{suffix}");
        }
        name
    }

    fn declare(&mut self, name: &str, width: u32) -> Expr {
        let signal = signal(self.claim(name), width);
        self.signals.push(signal.clone());
        signal
    }

    pub(crate) fn input(&mut self, name: &str, width: u32) -> Expr {
        let signal = self.declare(name, width);
        self.ports.push(Port { name: name.into(), signal: signal.clone(), is_input: true });
        signal
    }

    /// An output port, to be driven by [`Module::assign`].
    pub(crate) fn output_port(&mut self, name: &str, width: u32) -> Expr {
        let signal = signal(self.claim(name), width);
        self.ports.push(Port { name: name.into(), signal: signal.clone(), is_input: false });
        signal
    }

    pub(crate) fn assign(&mut self, port: &Expr, value: Expr) {
        assert_eq!(port.width, value.width, "an output");
        self.current().statements.push(Statement::Assign(port.clone(), value));
    }

    pub(crate) fn output(&mut self, name: &str, value: Expr) {
        let port = self.output_port(name, value.width);
        self.assign(&port, value);
    }

    /// Names a value, unless it is a constant or already a signal.
    pub(crate) fn wire(&mut self, name: &str, value: Expr) -> Expr {
        if matches!(*value.op, Op::Fill(_) | Op::Bits(..)) {
            return value;
        }
        let wire = self.declare(name, value.width);
        self.current().statements.push(Statement::Wire(wire.clone(), value));
        wire
    }

    /// The OR of many terms, as a tree in which neighbours meet first. Left to itself, synthesis pairs the terms of each
    /// bit in another way, which ties every part of the chip to every other.
    pub(crate) fn gather(&mut self, name: &str, width: u32, mut terms: Vec<Expr>) -> Expr {
        const LUT_INPUTS: usize = 4;
        while terms.len() > LUT_INPUTS {
            let node = |neighbours: &[Expr]| {
                let wire = self.declare(name, width);
                self.current().statements.push(Statement::Kept(wire.clone(), Expr::any(width, neighbours.to_vec())));
                wire
            };
            terms = terms.chunks(LUT_INPUTS).map(node).collect();
        }
        Expr::any(width, terms)
    }

    /// A register, to be driven by [`Module::update`].
    pub(crate) fn register(&mut self, name: &str, width: u32) -> Expr {
        let register = self.declare(name, width);
        self.current().registers.push(register.clone());
        register
    }

    /// Drives a register, or a word of a memory.
    pub(crate) fn update(&mut self, clocked: &Clocked, target: &Expr, next: Expr) {
        assert_eq!(target.width, next.width, "the next value of a register");
        self.current().updates.push((clocked.clone(), target.clone(), next));
    }

    /// A register that takes `next`.
    pub(crate) fn latch(&mut self, clocked: &Clocked, name: &str, next: Expr) -> Expr {
        let register = self.register(name, next.width);
        self.update(clocked, &register, next);
        register
    }

    /// A register that counts up, and wraps.
    pub(crate) fn counter(&mut self, clocked: &Clocked, name: &str, width: u32) -> Expr {
        let counter = self.register(name, width);
        self.update(clocked, &counter, counter.plus(&counter.like(1u8)));
        counter
    }

    /// A register whose part number `n` is `newest` as it was `n + 1` updates ago.
    pub(crate) fn shift_register(&mut self, clocked: &Clocked, name: &str, newest: Expr, depth: u32) -> Expr {
        let register = self.register(name, newest.width * depth);
        self.update(clocked, &register, register.shifted_in(newest));
        register
    }

    pub(crate) fn memory(&mut self, name: &str, width: u32, address_bits: u32) -> Memory {
        let memory = Memory { name: self.claim(name), width, address_bits };
        self.current().memories.push(memory.clone());
        memory
    }

    /// Calls a function. The first call of each name defines it, by `body`.
    pub(crate) fn call(&mut self, name: &str, arguments: Vec<Expr>, body: impl FnOnce(&[Expr]) -> Expr) -> Expr {
        if !self.functions.contains_key(name) {
            let formal = |(letter, argument): (char, &Expr)| signal(letter.into(), argument.width);
            let formals: Vec<_> = ('a'..).zip(&arguments).map(formal).collect();
            let value = body(&formals);
            self.functions.insert(name.into(), value.width);
            self.sections[0].statements.push(Statement::Function { name: name.into(), arguments: formals, value });
        }
        Expr::new(self.functions[name], Op::Call(name.into(), arguments))
    }

    /// A wire that an instance or [`Module::assign`] will drive.
    pub(crate) fn net(&mut self, name: &str, width: u32) -> Expr {
        let net = self.declare(name, width);
        self.current().statements.push(Statement::Net(net.clone()));
        net
    }

    pub(crate) fn has_port(&self, name: &str) -> bool {
        self.ports.iter().any(|port| port.name == name)
    }

    /// The name and width of each output.
    pub(crate) fn outputs(&self) -> impl Iterator<Item = (&str, u32)> {
        self.ports.iter().filter(|port| !port.is_input).map(|port| (port.name.as_str(), port.signal.width))
    }

    /// Places a module that was not built here, so that nothing is known of its ports.
    pub(crate) fn foreign_instance(&mut self, module: &str, name: &str, wiring: Vec<(&str, Expr)>) {
        let connections = wiring.into_iter().map(|(port, signal)| (port.into(), signal)).collect();
        self.current().statements.push(Statement::Instance { module: module.into(), name: name.into(), connections });
    }

    /// Places a module. `clk` and `rst` are connected, and every other port must be in `wiring`.
    pub(crate) fn instance<'a>(&mut self, module: &'a Self, name: &str, wiring: &[(&str, Expr)]) {
        let shared = [("clk", self.clock.clone()), ("rst", self.reset.clone())];
        let connect = |port: &'a Port| {
            let found = shared.iter().chain(wiring).find(|(name, _)| *name == port.name);
            let (_, signal) = found.unwrap_or_else(|| panic!("{} is not connected", port.name));
            assert_eq!(signal.width, port.signal.width, "the port {}", port.name);
            (port.name.as_str(), signal.clone())
        };
        self.foreign_instance(&module.name, name, module.ports.iter().map(connect).collect());
    }
}
