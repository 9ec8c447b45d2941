//! What can be asked of any op: where it jumps, and which slots it reads and writes.

use std::cell::Cell;
use std::ops::Range;

use super::{Arithmetic, OPEN, Op, Primitive, Slot, Value};
use crate::model::Capture;

/// An operand of arithmetic or of an ordering test.
#[derive(Clone, Copy)]
pub enum Input {
    Slot(Slot),
    Constant(f64),
}

/// Matches any jump.
macro_rules! jump {
    ($offset:ident) => {
        Op::Jump { offset: $offset }
            | Op::JumpIf { offset: $offset, .. }
            | Op::JumpEqual { offset: $offset, .. }
            | Op::JumpSame { offset: $offset, .. }
            | Op::JumpLess { offset: $offset, .. }
            | Op::JumpLessEqual { offset: $offset, .. }
            | Op::JumpEqualConst { offset: $offset, .. }
            | Op::JumpLessConst { offset: $offset, .. }
            | Op::JumpLessEqualConst { offset: $offset, .. }
            | Op::JumpGreaterConst { offset: $offset, .. }
            | Op::JumpGreaterEqualConst { offset: $offset, .. }
            | Op::Loop { offset: $offset, .. }
            | Op::ForPrepare { offset: $offset, .. }
            | Op::ForLoop { offset: $offset, .. }
            | Op::IteratorLoop { offset: $offset, .. }
    };
}

impl Op {
    /// The offset of a jump.
    pub fn offset(&self) -> Option<i32> {
        if let jump!(offset) = *self { Some(offset) } else { None }
    }

    pub(crate) fn set_offset(&mut self, new: i32) {
        if let jump!(offset) = self {
            *offset = new;
        }
    }

    /// Where the op at `index` may jump to.
    pub fn target(&self, index: usize) -> Option<usize> {
        Some((index + 1).wrapping_add_signed(self.offset()? as isize))
    }

    /// Whether the next op can follow this one.
    pub fn falls_through(&self) -> bool {
        use Op::{ForPrepare, Jump, Loop, Return, ReturnOne};
        !matches!(self, Jump { .. } | Loop { .. } | ForPrepare { .. } | Return { .. } | ReturnOne { .. })
    }

    /// The passes left until a backward jump asks the accelerator.
    pub fn heat(&self) -> Option<&Cell<i32>> {
        match self {
            Self::Loop { heat, .. } | Self::ForLoop { heat, .. } | Self::IteratorLoop { heat, .. } => Some(heat),
            _ => None,
        }
    }

    /// An arithmetic op's operator, destination and operands.
    pub fn arithmetic(&self) -> Option<(Arithmetic, Slot, [Input; 2])> {
        let ordered = |swapped, a, k| {
            if swapped { [Input::Constant(k), Input::Slot(a)] } else { [Input::Slot(a), Input::Constant(k)] }
        };
        Some(match *self {
            Self::Add { dst, a, b } => (Arithmetic::Add, dst, [Input::Slot(a), Input::Slot(b)]),
            Self::Subtract { dst, a, b } => (Arithmetic::Subtract, dst, [Input::Slot(a), Input::Slot(b)]),
            Self::Multiply { dst, a, b } => (Arithmetic::Multiply, dst, [Input::Slot(a), Input::Slot(b)]),
            Self::Divide { dst, a, b } => (Arithmetic::Divide, dst, [Input::Slot(a), Input::Slot(b)]),
            Self::Modulo { dst, a, b } => (Arithmetic::Modulo, dst, [Input::Slot(a), Input::Slot(b)]),
            Self::Power { dst, a, b } => (Arithmetic::Power, dst, [Input::Slot(a), Input::Slot(b)]),
            Self::AddConst { swapped, dst, a, k } => (Arithmetic::Add, dst, ordered(swapped, a, k)),
            Self::MultiplyConst { swapped, dst, a, k } => (Arithmetic::Multiply, dst, ordered(swapped, a, k)),
            Self::SubtractConst { dst, a, k } => (Arithmetic::Subtract, dst, ordered(false, a, k)),
            Self::DivideConst { dst, a, k } => (Arithmetic::Divide, dst, ordered(false, a, k)),
            Self::ModuloConst { dst, a, k } => (Arithmetic::Modulo, dst, ordered(false, a, k)),
            Self::PowerConst { dst, a, k } => (Arithmetic::Power, dst, ordered(false, a, k)),
            Self::SubtractFromConst { dst, a, k } => (Arithmetic::Subtract, dst, ordered(true, a, k)),
            Self::DivideIntoConst { dst, a, k } => (Arithmetic::Divide, dst, ordered(true, a, k)),
            _ => return None,
        })
    }

    /// An ordering jump's test: whether equal operands pass, the result that makes it jump, and the operands.
    pub fn ordering(&self) -> Option<(bool, bool, [Input; 2])> {
        Some(match *self {
            Self::JumpLess { when, a, b, .. } => (false, when, [Input::Slot(a), Input::Slot(b)]),
            Self::JumpLessEqual { when, a, b, .. } => (true, when, [Input::Slot(a), Input::Slot(b)]),
            Self::JumpLessConst { when, a, k, .. } => (false, when, [Input::Slot(a), Input::Constant(k)]),
            Self::JumpLessEqualConst { when, a, k, .. } => (true, when, [Input::Slot(a), Input::Constant(k)]),
            Self::JumpGreaterConst { when, a, k, .. } => (false, when, [Input::Constant(k), Input::Slot(a)]),
            Self::JumpGreaterEqualConst { when, a, k, .. } => (true, when, [Input::Constant(k), Input::Slot(a)]),
            _ => return None,
        })
    }

    /// The one slot that the op computes, if it could as well be any other.
    pub(crate) fn destination_mut(&mut self) -> Option<&mut Slot> {
        match self {
            Self::Move { dst, .. }
            | Self::Const { dst, .. }
            | Self::GetUpvalue { dst, .. }
            | Self::GetCell { dst, .. }
            | Self::Closure { dst, .. }
            | Self::GetGlobal { dst, .. }
            | Self::GetField { dst, .. }
            | Self::GetIndex { dst, .. }
            | Self::GetItem { dst, .. }
            | Self::NewTable { dst, .. }
            | Self::Add { dst, .. }
            | Self::Subtract { dst, .. }
            | Self::Multiply { dst, .. }
            | Self::Divide { dst, .. }
            | Self::Modulo { dst, .. }
            | Self::Power { dst, .. }
            | Self::AddConst { dst, .. }
            | Self::MultiplyConst { dst, .. }
            | Self::SubtractConst { dst, .. }
            | Self::DivideConst { dst, .. }
            | Self::ModuloConst { dst, .. }
            | Self::PowerConst { dst, .. }
            | Self::SubtractFromConst { dst, .. }
            | Self::DivideIntoConst { dst, .. }
            | Self::Negate { dst, .. }
            | Self::Not { dst, .. }
            | Self::Length { dst, .. }
            | Self::Concat { dst, .. }
            | Self::ConcatPair { dst, .. }
            | Self::VarargTable { dst, .. } => Some(dst),
            _ => None,
        }
    }

    /// Reports the slots that the op reads, and returns those that it writes. Open values count as their first slot.
    pub fn slots(&self, mut read: impl FnMut(Range<usize>)) -> Range<usize> {
        let span = |first: Slot, count: usize| usize::from(first)..usize::from(first) + count;
        let values = |first: Slot, count: u16| span(first, if count == OPEN { 1 } else { count.into() });
        let mut compute = |dst: Option<Slot>, sources: &[Slot]| {
            sources.iter().for_each(|&slot| read(span(slot, 1)));
            dst.map_or(0..0, |dst| span(dst, 1))
        };
        let (reads, writes) = match *self {
            Self::Jump { .. } | Self::Loop { .. } => return 0..0,
            Self::Const { dst, .. }
            | Self::GetUpvalue { dst, .. }
            | Self::GetGlobal { dst, .. }
            | Self::NewTable { dst, .. }
            | Self::VarargTable { dst, .. } => return compute(Some(dst), &[]),
            Self::Move { dst, src: a }
            | Self::NewCell { dst, src: a }
            | Self::GetCell { dst, cell: a }
            | Self::GetField { dst, object: a, .. }
            | Self::GetItem { dst, object: a, .. }
            | Self::AddConst { dst, a, .. }
            | Self::MultiplyConst { dst, a, .. }
            | Self::SubtractConst { dst, a, .. }
            | Self::DivideConst { dst, a, .. }
            | Self::ModuloConst { dst, a, .. }
            | Self::PowerConst { dst, a, .. }
            | Self::SubtractFromConst { dst, a, .. }
            | Self::DivideIntoConst { dst, a, .. }
            | Self::Negate { dst, src: a }
            | Self::Not { dst, src: a }
            | Self::Length { dst, src: a } => return compute(Some(dst), &[a]),
            Self::GetIndex { dst, object: a, key: b }
            | Self::Add { dst, a, b }
            | Self::Subtract { dst, a, b }
            | Self::Multiply { dst, a, b }
            | Self::Divide { dst, a, b }
            | Self::Modulo { dst, a, b }
            | Self::Power { dst, a, b }
            | Self::ConcatPair { dst, a, b }
            | Self::Primitive { dst, a, b, .. } => return compute(Some(dst), &[a, b]),
            Self::SetUpvalue { src: a, .. }
            | Self::SetGlobal { src: a, .. }
            | Self::JumpIf { src: a, .. }
            | Self::JumpSame { a, .. }
            | Self::JumpEqualConst { a, .. }
            | Self::JumpLessConst { a, .. }
            | Self::JumpLessEqualConst { a, .. }
            | Self::JumpGreaterConst { a, .. }
            | Self::JumpGreaterEqualConst { a, .. }
            | Self::ReturnOne { src: a } => return compute(None, &[a]),
            Self::SetCell { cell: a, src: b }
            | Self::SetField { object: a, src: b, .. }
            | Self::SetItem { object: a, src: b, .. }
            | Self::JumpEqual { a, b, .. }
            | Self::JumpLess { a, b, .. }
            | Self::JumpLessEqual { a, b, .. } => return compute(None, &[a, b]),
            Self::SetIndex { object, key, src, .. } => return compute(None, &[object, key, src]),
            Self::Closure { dst, proto } => {
                for capture in &proto.captures {
                    if let Capture::Local(slot) = *capture {
                        compute(None, &[slot]);
                    }
                }
                return span(dst, 1);
            }
            Self::SetList { object, first, count, .. } => {
                compute(None, &[object]);
                (values(first, count), 0..0)
            }
            Self::Method { dst, object, .. } => (span(object, 1), span(dst, 2)),
            Self::Concat { dst, first, count } => (values(first, count), span(dst, 1)),
            Self::ForPrepare { state, .. } => (span(state, 3), span(state, 3)),
            Self::ForLoop { state, .. } => (span(state, 3), span(state + 3, 1)),
            Self::IteratorCall { state, results } => (span(state, 4), span(state + 4, results.max(3).into())),
            Self::IteratorLoop { state, .. } => (span(state + 2, 3), 0..0),
            Self::Call { function, arguments, results } => {
                (function.into()..values(function + 1, arguments).end, values(function, results))
            }
            Self::TailCall { function, arguments } => {
                (function.into()..values(function + 1, arguments).end, span(function, 1))
            }
            Self::Return { first, count } => (values(first, count), 0..0),
            Self::Varargs { dst, count, .. } => (0..0, values(dst, count)),
        };
        read(reads);
        writes
    }

    /// Whether the op leaves open values, and from which slot.
    #[inline]
    pub fn opens(&self) -> Option<Slot> {
        match *self {
            Self::Call { function: slot, results: OPEN, .. }
            | Self::TailCall { function: slot, .. }
            | Self::Varargs { dst: slot, count: OPEN, .. }
            | Self::Primitive { kind: Primitive::Spread, dst: slot, .. } => Some(slot),
            _ => None,
        }
    }

    /// Whether the op takes open values, and from which slot.
    #[inline]
    pub fn closes(&self) -> Option<Slot> {
        match *self {
            Self::Call { function, arguments: OPEN, .. } | Self::TailCall { function, arguments: OPEN } => {
                Some(function + 1)
            }
            Self::SetList { first, count: OPEN, .. }
            | Self::Concat { first, count: OPEN, .. }
            | Self::Return { first, count: OPEN }
            | Self::Primitive { kind: Primitive::Gather, b: first, .. } => Some(first),
            _ => None,
        }
    }

    /// The value that the op keeps alive.
    pub(super) fn constant(&self) -> Value {
        match *self {
            Self::Const { value, .. } | Self::JumpSame { value, .. } => value,
            Self::GetGlobal { key, .. }
            | Self::SetGlobal { key, .. }
            | Self::GetField { key, .. }
            | Self::SetField { key, .. }
            | Self::Method { key, .. } => key.into(),
            Self::NewTable { template, .. } => template.into(),
            _ => Value::NIL,
        }
    }
}
