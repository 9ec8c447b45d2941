//! What can be told about a stack: lines, the names of variables and functions, and tracebacks.

use super::{Frame, Gc, Machine, Op, Proto, Slot, Stack, Str, Thread, Upvalue, Value};
use crate::limits::{TRACEBACK_HEAD, TRACEBACK_TAIL};
use crate::text::{c_string, chunk_id};

/// How the source refers to a value.
#[derive(Clone, Copy)]
pub(crate) struct Name {
    /// `global`, `local`, `field`, `method` or `upvalue`.
    pub(crate) kind: &'static str,
    name: Option<Gc<Str>>,
}

impl Name {
    pub(crate) fn text(&self) -> &[u8] {
        self.name.as_ref().map_or(b"?", |name| c_string(name.bytes()))
    }
}

/// One level of a stack, as the debug library counts them.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Level {
    /// The frame at this depth.
    Frame(usize),
    /// A function whose frame a tail call has replaced.
    TailCall,
}

impl Frame {
    /// The function and the index of its op in progress.
    fn place(&self) -> Option<(Gc<Proto>, usize)> {
        let proto = self.closure()?.proto;
        Some((proto, proto.index_of(self.pc).saturating_sub(1)))
    }

    pub(crate) fn line(&self) -> Option<u32> {
        let (proto, index) = self.place()?;
        // An op without a line belongs with what follows it.
        proto.lines[index..].iter().copied().find(|&line| line != 0)
    }

    /// The name of what `slot` holds for the op in progress.
    pub(super) fn describe(&self, slot: Slot) -> Option<Name> {
        let (proto, index) = self.place()?;
        describe(&proto, index, slot)
    }
}

fn describe(proto: &Proto, mut index: usize, mut slot: Slot) -> Option<Name> {
    let named = |kind, name| Some(Name { kind, name });
    loop {
        if let Some(local) = proto.locals_at(index).find(|local| local.slot == slot) {
            return named("local", Some(local.name));
        }
        let writer = proto.code[..index].iter().rposition(|op| op.slots(|_| {}).contains(&slot.into()))?;
        // If a jump can pass the writer by, the value may have come from elsewhere.
        let passes =
            |(from, op): (usize, &Op)| op.target(from).is_some_and(|target| writer < target && target <= index);
        if proto.code[..writer].iter().enumerate().any(passes) {
            return None;
        }
        match proto.code[writer] {
            Op::GetGlobal { key, .. } => return named("global", Some(key)),
            Op::GetField { key, .. } => return named("field", Some(key)),
            Op::Method { dst, key, .. } if dst == slot => return named("method", Some(key)),
            Op::GetItem { .. } if proto.is_literal => return None,
            Op::GetIndex { .. } | Op::GetItem { .. } => return named("field", None),
            Op::GetUpvalue { index, .. } => return named("upvalue", Some(proto.upvalue_names[usize::from(index)])),
            Op::Move { src, .. } | Op::GetCell { cell: src, .. } => (index, slot) = (writer, src),
            _ => return None,
        }
    }
}

impl Stack {
    /// The levels, innermost first.
    pub(crate) fn levels(&self) -> impl Iterator<Item = Level> {
        self.frames().iter().enumerate().skip(1).rev().flat_map(|(depth, frame)| {
            let lost = usize::try_from(frame.tail_calls).unwrap_or(usize::MAX);
            std::iter::once(Level::Frame(depth)).chain(std::iter::repeat_n(Level::TailCall, lost))
        })
    }

    /// How the caller of the frame at `depth` refers to its function.
    pub(crate) fn function_name(&self, depth: usize) -> Option<Name> {
        let (frame, caller) = (&self.frames()[depth], &self.frames()[depth - 1]);
        let (proto, index) = caller.place().filter(|_| frame.tail_calls == 0)?;
        match proto.code[index] {
            Op::Call { function, .. } | Op::TailCall { function, .. } | Op::IteratorCall { state: function, .. } => {
                describe(&proto, index, function)
            }
            _ => None,
        }
    }

    /// The name and the slot of the `number`th local of the frame at `depth`, counting from 1.
    fn local(&self, depth: usize, number: usize) -> Option<(Option<Gc<Str>>, *mut Value)> {
        let frame = &self.frames()[depth];
        let end = self.frames().get(depth + 1).map_or(self.extent(), Frame::origin);
        let (mut skipped, mut first_unnamed) = (0, 0);
        if let Some((proto, index)) = frame.place() {
            for local in proto.locals_at(index) {
                skipped += 1;
                first_unnamed = first_unnamed.max(usize::from(local.slot) + 1);
                if skipped == number {
                    let slot = frame.base.wrapping_add(local.slot.into());
                    return (slot < end).then_some((Some(local.name), slot));
                }
            }
        }
        let index = first_unnamed + number.checked_sub(skipped + 1)?;
        (index < self.offset(end) - self.offset(frame.base)).then(|| (None, frame.base.wrapping_add(index)))
    }
}

impl Machine {
    /// `chunk:line: ` for the function at `level` of the running thread, or nothing if it has no line.
    pub(crate) fn position(&self, level: usize) -> Vec<u8> {
        let Some(Level::Frame(depth)) = self.stack.levels().nth(level) else { return Vec::new() };
        let frame = &self.stack.frames()[depth];
        let (Some(closure), Some(line)) = (frame.closure(), frame.line()) else { return Vec::new() };
        let mut text = chunk_id(closure.proto.source.bytes());
        text.extend(format!(":{line}: ").bytes());
        text
    }

    /// The name, if it has one, and the value of a frame's local.
    pub(crate) fn local(&self, thread: Gc<Thread>, depth: usize, number: usize) -> Option<(Option<Gc<Str>>, Value)> {
        let (name, slot) = self.stack_of(thread).local(depth, number)?;
        // SAFETY: the slot is in the frame.
        let value = unsafe { *slot };
        Some((name, value.get::<Upvalue>().map_or(value, |cell| cell.value.get())))
    }

    /// Changes a local of a Lua function. Native functions rely on their values staying as they are.
    pub(crate) fn set_local(&mut self, thread: Gc<Thread>, depth: usize, number: usize, value: Value) {
        let stack = self.stack_of(thread);
        let Some((_, slot)) = stack.local(depth, number).filter(|_| stack.frames()[depth].closure().is_some()) else {
            return;
        };
        self.discard_compiled_code("the debug library changed a local");
        // SAFETY: the slot is in the frame, and the interpreter assumes nothing about its type.
        unsafe {
            match (*slot).get::<Upvalue>() {
                Some(cell) => self.set_cell(cell, value),
                None => *slot = value,
            }
        }
    }

    /// The stack from `level` on, as `debug.traceback` shows it.
    pub(crate) fn traceback(&self, thread: Gc<Thread>, level: usize) -> Vec<u8> {
        let stack = self.stack_of(thread);
        let total = stack.frames()[1..].iter().map(|frame| 1 + frame.tail_calls as usize).sum::<usize>();
        let gap = level.max(TRACEBACK_HEAD)..total.saturating_sub(TRACEBACK_TAIL);
        let gap = if gap.len() > 1 { gap } else { total..total };
        let mut text = b"stack traceback:".to_vec();
        stack.levels().take(gap.start).skip(level).for_each(|level| describe_level(&mut text, stack, level));
        if !gap.is_empty() {
            text.extend(b"\n\t...");
            stack.levels().skip(gap.end).for_each(|level| describe_level(&mut text, stack, level));
        }
        text
    }
}

fn describe_level(text: &mut Vec<u8>, stack: &Stack, level: Level) {
    let Level::Frame(depth) = level else { return text.extend(b"\n\t(tail call): ?") };
    let frame = &stack.frames()[depth];
    let proto = frame.closure().map(|closure| closure.proto);
    let chunk = proto.map_or(b"[C]".to_vec(), |proto| chunk_id(proto.source.bytes()));
    text.extend([b"\n\t", &chunk[..], b":"].concat());
    if let Some(line) = frame.line() {
        text.extend(format!("{line}:").bytes());
    }
    text.extend(match (stack.function_name(depth), proto) {
        (Some(name), _) => [b" in function '", name.text(), b"'"].concat(),
        (None, Some(proto)) if proto.first_line == 0 => b" in main chunk".to_vec(),
        (None, Some(proto)) => [b" in function <", &chunk[..], format!(":{}>", proto.first_line).as_bytes()].concat(),
        (None, None) => b" ?".to_vec(),
    });
}
