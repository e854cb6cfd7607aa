//! Prints a module as Verilog-2005.

use std::fmt::Write;

use polychron_store::text::shortened;

use super::expr::{Expr, Op};
use super::module::{Clocked, Module, Section, Statement};

/// Lines are folded at spaces to stay within this.
const COLUMNS: usize = 110;

/// The most characters of a user's text in a comment.
const QUOTED_CHARS: usize = 200;

/// A user's text, in quotes, for a comment. It is plain ASCII, and no tool can take a part of it for the end of the
/// comment, a macro or a directive.
pub(crate) fn quoted(text: &str) -> String {
    let mut quoted = String::from("\"");
    for c in shortened(text, QUOTED_CHARS).chars() {
        let makes_delimiter = matches!((quoted.chars().last(), c), (Some('*'), '/') | (Some('/'), '*'));
        match c {
            '"' => quoted.push_str("\\\""),
            ' '..='~' if c != '`' && !makes_delimiter => quoted.push(c),
            '\0'..='\x7f' => quoted.push_str(&format!("\\x{:02x}", u32::from(c))),
            _ => quoted.extend(c.escape_unicode()),
        }
    }
    quoted + "\""
}

fn range(width: u32) -> String {
    if width == 1 { String::new() } else { format!("[{}:0] ", width - 1) }
}

impl Expr {
    /// The name of a whole signal, or a word of a memory, without counting as a use.
    fn target(&self) -> String {
        match &*self.op {
            Op::Bits(signal, _) => signal.name.clone(),
            _ => self.text(),
        }
    }

    fn declaration(&self) -> String {
        format!("{}{}", range(self.width), self.target())
    }

    /// The expression. Its signals are marked as read.
    fn text(&self) -> String {
        let list = |items: &[Self]| items.iter().map(Self::text).collect::<Vec<_>>().join(", ");
        let width = self.width;
        match &*self.op {
            Op::Bits(signal, lsb) => {
                let mut read = signal.read.borrow_mut();
                read[*lsb as usize..][..width as usize].fill(true);
                match width {
                    _ if width as usize == read.len() => signal.name.clone(),
                    1 => format!("{}[{lsb}]", signal.name),
                    _ => format!("{}[{}:{lsb}]", signal.name, lsb + width - 1),
                }
            }
            Op::Number(value) if width.is_multiple_of(8) && *value > 1 => format!("{width}'h{value:02x}"),
            Op::Number(value) => format!("{width}'d{value}"),
            Op::Fill(fill) if width == 1 => format!("1'b{}", u8::from(*fill)),
            Op::Fill(false) => format!("{width}'d0"),
            Op::Fill(true) => format!("{{{width}{{1'b1}}}}"),
            Op::Unary(operator, inner) if matches!(*inner.op, Op::Unary(..)) => format!("{operator}({})", inner.text()),
            Op::Unary(operator, inner) => format!("{operator}{}", inner.operand()),
            Op::Infix(operator, terms) => {
                terms.iter().map(Self::operand).collect::<Vec<_>>().join(&format!(" {operator} "))
            }
            Op::Concat(parts) => format!("{{{}}}", list(parts)),
            Op::Repeat(bit) => format!("{{{width}{{{}}}}}", bit.text()),
            Op::Mux(condition, yes, no) => {
                let no = if matches!(*no.op, Op::Mux(..)) { no.text() } else { no.operand() };
                format!("{} ? {} : {no}", condition.operand(), yes.operand())
            }
            Op::Call(name, arguments) => format!("{name}({})", list(arguments)),
            Op::Word(memory, address) => format!("{memory}[{}]", address.text()),
        }
    }

    fn operand(&self) -> String {
        match *self.op {
            Op::Infix(..) | Op::Mux(..) | Op::Unary("|" | "&", _) => format!("({})", self.text()),
            _ => self.text(),
        }
    }

    /// The bits of a signal that nothing printed so far reads.
    fn unread(&self) -> Vec<Self> {
        let Op::Bits(signal, _) = &*self.op else { return Vec::new() };
        (0..).zip(signal.read.borrow().iter()).filter(|(_, read)| !**read).map(|(bit, _)| self.bit(bit)).collect()
    }
}

#[derive(Default)]
struct Printer(String);

impl Printer {
    fn line(&mut self, depth: usize, text: &str) {
        let (mut indent, mut rest) = (2 * depth, text);
        while indent + rest.len() > COLUMNS {
            let Some(space) = rest[..COLUMNS - indent].rfind(' ').or_else(|| rest.find(' ')) else { break };
            let _ = writeln!(self.0, "{:indent$}{}", "", &rest[..space]);
            (indent, rest) = (2 * depth + 4, &rest[space + 1..]);
        }
        let _ = writeln!(self.0, "{:indent$}{rest}", "");
    }

    /// Comments are never folded: a user's words must not come to start a line, where they could be a directive.
    fn comment(&mut self, depth: usize, text: &str) {
        for line in text.lines() {
            let _ = writeln!(self.0, "{:1$}//{2}{line}", "", 2 * depth, if line.is_empty() { "" } else { " " });
        }
    }

    fn section(&mut self, section: &Section, clock: &Expr) {
        let Section { comment, registers, memories, statements, updates } = section;
        if comment.is_empty() && statements.is_empty() && updates.is_empty() {
            return;
        }
        self.0.push('\n');
        self.comment(1, comment);
        for memory in memories {
            let last = (1u64 << memory.address_bits) - 1;
            self.line(1, &format!("(* no_rw_check *) reg {}{} [0:{last}];", range(memory.width), memory.name));
        }
        for register in registers {
            self.line(1, &format!("reg {};", register.declaration()));
        }
        statements.iter().for_each(|statement| self.statement(statement));

        let conditions = |Clocked { clear, enable, .. }: &Clocked| [clear, enable].map(|c| c.as_ref().map(Expr::text));
        let mut blocks: Vec<(_, Vec<_>)> = Vec::new();
        for update in updates {
            let key = (conditions(&update.0), update.0.is_copy);
            match blocks.iter_mut().rev().take(8).find(|(other, _)| *other == key) {
                Some((_, block)) => block.push(update),
                None => blocks.push((key, vec![update])),
            }
        }
        for (([clear, enable], is_copy), updates) in blocks {
            if is_copy {
                self.line(1, "(* keep *)");
            }
            self.always(clock, clear, enable, &updates);
        }
    }

    fn statement(&mut self, statement: &Statement) {
        match statement {
            Statement::Wire(wire, value) => self.line(1, &format!("wire {} = {};", wire.declaration(), value.text())),
            Statement::Kept(wire, value) => {
                self.line(1, &format!("(* keep *) wire {} = {};", wire.declaration(), value.text()));
            }
            Statement::Net(net) => self.line(1, &format!("wire {};", net.declaration())),
            Statement::Assign(port, value) => self.line(1, &format!("assign {} = {};", port.target(), value.text())),
            Statement::Function { name, arguments, value } => {
                let arguments: Vec<_> =
                    arguments.iter().map(|argument| format!("input {}", argument.declaration())).collect();
                self.line(1, &format!("function {}{name}({});", range(value.width), arguments.join(", ")));
                self.line(2, &format!("{name} = {};", value.text()));
                self.line(1, "endfunction");
            }
            Statement::Instance { module, name, connections } => {
                self.line(1, &format!("{module} {name} ("));
                for (index, (port, signal)) in connections.iter().enumerate() {
                    let comma = if index + 1 < connections.len() { "," } else { "" };
                    self.line(2, &format!(".{port}({}){comma}", signal.text()));
                }
                self.line(1, ");");
            }
        }
    }

    fn always(
        &mut self,
        clock: &Expr,
        clear: Option<String>,
        enable: Option<String>,
        updates: &[&(Clocked, Expr, Expr)],
    ) {
        self.line(1, &format!("always @(posedge {}) begin", clock.text()));
        let guard = enable.map(|enable| format!("if ({enable}) "));
        let nested = clear.is_some() || guard.is_some();
        if let Some(clear) = clear {
            self.line(2, &format!("if ({clear}) begin"));
            for (clocked, target, _) in updates {
                let initial = Expr::number(1, clocked.starts_high).repeat(target.width);
                self.line(3, &format!("{} <= {};", target.target(), initial.text()));
            }
            self.line(2, &format!("end else {}begin", guard.unwrap_or_default()));
        } else if let Some(guard) = guard {
            self.line(2, &format!("{guard}begin"));
        }
        for (_, target, next) in updates {
            self.line(2 + usize::from(nested), &format!("{} <= {};", target.target(), next.text()));
        }
        if nested {
            self.line(2, "end");
        }
        self.line(1, "end");
    }
}

impl Module {
    /// The module as a file.
    pub(crate) fn verilog(&self) -> String {
        let mut printer = Printer::default();
        printer.comment(0, &self.comment);
        printer.line(0, "`default_nettype none\n");
        printer.line(0, &format!("module {} (", self.name));
        for (index, port) in self.ports.iter().enumerate() {
            let direction = if port.is_input { "input " } else { "output" };
            let comma = if index + 1 < self.ports.len() { "," } else { "" };
            printer.line(1, &format!("{direction} wire {}{comma}", port.signal.declaration()));
        }
        printer.line(0, ");");
        self.sections.iter().for_each(|section| printer.section(section, &self.clock));

        let unread: Vec<_> = self.signals.iter().flat_map(Expr::unread).collect();
        if !unread.is_empty() {
            printer.0.push('\n');
            printer.comment(1, "Nothing depends on these bits.");
            printer.line(1, &format!("wire unused = {};", Expr::pack(unread).any_bit().text()));
        }
        printer.0 + "endmodule\n\n`default_nettype wire\n"
    }
}
