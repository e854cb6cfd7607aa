//! Expressions of known width. Constants are folded, so that generators need no special cases.

use std::cell::RefCell;
use std::ops::{BitAnd, BitOr, BitXor, Not, Range};
use std::rc::Rc;

/// A port, wire or register.
pub(super) struct Signal {
    pub(super) name: String,
    /// For each bit, whether the printer has met a use of it.
    pub(super) read: RefCell<Vec<bool>>,
}

pub(super) enum Op {
    /// Bits of a signal, from this one up.
    Bits(Rc<Signal>, u32),
    /// A number.
    Number(u64),
    /// All zeros or all ones.
    Fill(bool),
    /// `~`, or a reduction.
    Unary(&'static str, Expr),
    /// Two or more operands of one operator.
    Infix(&'static str, Vec<Expr>),
    /// Parts, from the most significant.
    Concat(Vec<Expr>),
    /// One bit, repeated.
    Repeat(Expr),
    Mux(Expr, Expr, Expr),
    Call(String, Vec<Expr>),
    /// A word of a memory.
    Word(String, Expr),
}

#[derive(Clone)]
pub(crate) struct Expr {
    pub(super) width: u32,
    pub(super) op: Rc<Op>,
}

impl Expr {
    pub(super) fn new(width: u32, op: Op) -> Self {
        assert!(width > 0, "an expression has at least one bit");
        Self { width, op: Rc::new(op) }
    }

    pub(crate) fn width(&self) -> u32 {
        self.width
    }

    pub(crate) fn zeros(width: u32) -> Self {
        Self::new(width, Op::Fill(false))
    }

    pub(crate) fn ones(width: u32) -> Self {
        Self::new(width, Op::Fill(true))
    }

    pub(crate) fn number(width: u32, value: impl Into<u64>) -> Self {
        let value = value.into();
        assert!(width >= u64::BITS || value >> width == 0, "{value} does not fit in {width} bits");
        if value == 0 || width == 1 {
            Self::new(width, Op::Fill(value == 1))
        } else {
            Self::new(width, Op::Number(value))
        }
    }

    pub(crate) fn is_all(&self, bit: bool) -> bool {
        matches!(*self.op, Op::Fill(fill) if fill == bit)
    }

    /// The AND of any number of terms.
    pub(crate) fn all(width: u32, terms: impl IntoIterator<Item = Self>) -> Self {
        Self::bitwise("&", width, terms)
    }

    /// The OR of any number of terms.
    pub(crate) fn any(width: u32, terms: impl IntoIterator<Item = Self>) -> Self {
        Self::bitwise("|", width, terms)
    }

    fn bitwise(operator: &'static str, width: u32, terms: impl IntoIterator<Item = Self>) -> Self {
        let neutral = operator == "&";
        let mut operands = Vec::new();
        for term in terms {
            assert_eq!(term.width, width, "an operand of {operator}");
            match &*term.op {
                Op::Fill(fill) if *fill == neutral => {}
                Op::Fill(_) if operator != "^" => return term,
                Op::Infix(inner, terms) if *inner == operator => operands.extend_from_slice(terms),
                _ => operands.push(term),
            }
        }
        match operands.len() {
            0 => Self::new(width, Op::Fill(neutral)),
            1 => operands.remove(0),
            _ => Self::new(width, Op::Infix(operator, operands)),
        }
    }

    /// Parts side by side, the first in the lowest bits.
    pub(crate) fn pack(parts: impl IntoIterator<Item = Self>) -> Self {
        let mut joined: Vec<Self> = Vec::new();
        for part in parts {
            match joined.last().and_then(|last| last.joined(&part)) {
                Some(both) => *joined.last_mut().expect("it was just read") = both,
                None => joined.push(part),
            }
        }
        joined.reverse();
        let width = joined.iter().map(Self::width).sum();
        if joined.len() == 1 { joined.remove(0) } else { Self::new(width, Op::Concat(joined)) }
    }

    /// `{above, self}` as one term, if it can be.
    fn joined(&self, above: &Self) -> Option<Self> {
        let op = match (&*self.op, &*above.op) {
            (Op::Bits(a, low), Op::Bits(b, high)) if Rc::ptr_eq(a, b) && low + self.width == *high => {
                Op::Bits(a.clone(), *low)
            }
            (Op::Fill(a), Op::Fill(b)) if a == b => Op::Fill(*a),
            _ => return None,
        };
        Some(Self::new(self.width + above.width, op))
    }

    /// Some bits of a signal, a constant, or a packing or bitwise function of those.
    pub(crate) fn bits(&self, range: Range<u32>) -> Self {
        assert!(range.start < range.end && range.end <= self.width, "bits {range:?} of {}", self.width);
        let width = range.end - range.start;
        match &*self.op {
            _ if width == self.width => self.clone(),
            Op::Bits(signal, lsb) => Self::new(width, Op::Bits(signal.clone(), lsb + range.start)),
            Op::Fill(fill) => Self::new(width, Op::Fill(*fill)),
            Op::Number(value) => Self::number(width, value >> range.start & u64::MAX >> (64 - width)),
            Op::Unary("~", inner) => !inner.bits(range),
            Op::Infix(op @ ("&" | "|" | "^"), terms) => {
                Self::bitwise(op, width, terms.iter().map(|t| t.bits(range.clone())))
            }
            Op::Repeat(bit) => bit.repeat(width),
            Op::Concat(parts) => {
                let mut next = 0;
                Self::pack(parts.iter().rev().filter_map(|part| {
                    let lsb = next;
                    next += part.width;
                    let (from, to) = (range.start.max(lsb), range.end.min(next));
                    (from < to).then(|| part.bits(from - lsb..to - lsb))
                }))
            }
            _ => panic!("give the expression a wire before taking its bits"),
        }
    }

    pub(crate) fn bit(&self, index: u32) -> Self {
        self.bits(index..index + 1)
    }

    /// Part number `index` of those that are `width` bits wide.
    pub(crate) fn part(&self, index: u32, width: u32) -> Self {
        self.bits(index * width..(index + 1) * width)
    }

    /// One bit, `times` times.
    pub(crate) fn repeat(&self, times: u32) -> Self {
        assert_eq!(self.width, 1, "only a bit is repeated");
        match *self.op {
            _ if times == 1 => self.clone(),
            Op::Fill(fill) => Self::new(times, Op::Fill(fill)),
            _ => Self::new(times, Op::Repeat(self.clone())),
        }
    }

    /// With zeros above.
    pub(crate) fn widened(&self, width: u32) -> Self {
        Self::pack([self.clone()].into_iter().chain((width != self.width).then(|| Self::zeros(width - self.width))))
    }

    /// A shift register's next value: `newest` in the lowest bits, and the oldest bits dropped.
    pub(crate) fn shifted_in(&self, newest: Self) -> Self {
        let kept = self.width.saturating_sub(newest.width);
        Self::pack([newest.bits(0..self.width - kept)].into_iter().chain((kept > 0).then(|| self.bits(0..kept))))
    }

    /// Whether any bit is set.
    pub(crate) fn any_bit(&self) -> Self {
        self.reduced("|")
    }

    /// Whether every bit is set.
    pub(crate) fn every_bit(&self) -> Self {
        self.reduced("&")
    }

    fn reduced(&self, operator: &'static str) -> Self {
        match *self.op {
            Op::Fill(fill) => Self::new(1, Op::Fill(fill)),
            _ if self.width == 1 => self.clone(),
            _ => Self::new(1, Op::Unary(operator, self.clone())),
        }
    }

    /// `self ? yes : no`.
    pub(crate) fn choose(&self, yes: &Self, no: &Self) -> Self {
        assert_eq!((self.width, yes.width), (1, no.width), "the operands of ?:");
        match *self.op {
            Op::Fill(fill) => if fill { yes } else { no }.clone(),
            _ if yes.width == 1 && no.is_all(false) => self & yes,
            _ if yes.width == 1 && yes.is_all(false) => !self & no,
            _ => Self::new(yes.width, Op::Mux(self.clone(), yes.clone(), no.clone())),
        }
    }

    /// The value while `condition` holds, and zero otherwise.
    pub(crate) fn when(&self, condition: &Self) -> Self {
        if self.is_all(false) { self.clone() } else { condition.choose(self, &Self::zeros(self.width)) }
    }

    fn infix(&self, operator: &'static str, other: &Self, width: u32) -> Self {
        assert_eq!(self.width, other.width, "the operands of {operator}");
        Self::new(width, Op::Infix(operator, vec![self.clone(), other.clone()]))
    }

    /// The sum, which wraps.
    pub(crate) fn plus(&self, other: &Self) -> Self {
        self.infix("+", other, self.width)
    }

    /// The difference, which wraps.
    pub(crate) fn minus(&self, other: &Self) -> Self {
        self.infix("-", other, self.width)
    }

    /// A number as wide as `self`.
    pub(crate) fn like(&self, value: impl Into<u64>) -> Self {
        Self::number(self.width, value)
    }

    pub(crate) fn equals(&self, other: &Self) -> Self {
        self.infix("==", other, 1)
    }

    pub(crate) fn is_below(&self, other: &Self) -> Self {
        self.infix("<", other, 1)
    }

    pub(crate) fn is(&self, value: impl Into<u64>) -> Self {
        self.equals(&self.like(value))
    }

    /// `self >= value`. A comparison that cannot vary is folded, since linters warn of it.
    pub(crate) fn at_least(&self, value: impl Into<u64>) -> Self {
        match value.into() {
            0 => Self::ones(1),
            value if value.ilog2() >= self.width => Self::zeros(1),
            value => self.infix(">=", &self.like(value), 1),
        }
    }

    /// Whether the value is in one of some inclusive ranges.
    pub(crate) fn is_in(&self, ranges: impl IntoIterator<Item = (u32, u32)>) -> Self {
        let test = |(low, high): (u32, u32)| {
            if low == high { self.is(low) } else { self.at_least(low) & !self.at_least(u64::from(high) + 1) }
        };
        Self::any(1, ranges.into_iter().map(test))
    }

    /// The lowest bit that is set, alone.
    pub(crate) fn lowest_bit(&self) -> Self {
        // A carry chain is the quicker way only for many bits.
        if self.width > 12 {
            return self & !self.minus(&self.like(1u8));
        }
        Self::pack(
            (0..self.width)
                .map(|bit| if bit == 0 { self.bit(0) } else { self.bit(bit) & !self.bits(0..bit).any_bit() }),
        )
    }
}

impl Not for &Expr {
    type Output = Expr;

    fn not(self) -> Expr {
        match &*self.op {
            Op::Fill(fill) => Expr::new(self.width, Op::Fill(!fill)),
            Op::Unary("~", inner) => inner.clone(),
            Op::Infix("==", operands) => Expr::new(1, Op::Infix("!=", operands.clone())),
            Op::Infix(">=", operands) => Expr::new(1, Op::Infix("<", operands.clone())),
            _ => Expr::new(self.width, Op::Unary("~", self.clone())),
        }
    }
}

impl Not for Expr {
    type Output = Self;

    fn not(self) -> Self {
        !&self
    }
}

macro_rules! bitwise_operator {
    ($trait:ident, $method:ident, $operator:literal) => {
        bitwise_operator!($trait, $method, $operator, Expr, Expr);
        bitwise_operator!($trait, $method, $operator, Expr, &Expr);
        bitwise_operator!($trait, $method, $operator, &Expr, Expr);
        bitwise_operator!($trait, $method, $operator, &Expr, &Expr);
    };
    ($trait:ident, $method:ident, $operator:literal, $left:ty, $right:ty) => {
        impl $trait<$right> for $left {
            type Output = Expr;

            fn $method(self, other: $right) -> Expr {
                Expr::bitwise($operator, self.width, [self.clone(), other.clone()])
            }
        }
    };
}

bitwise_operator!(BitAnd, bitand, "&");
bitwise_operator!(BitOr, bitor, "|");
bitwise_operator!(BitXor, bitxor, "^");
