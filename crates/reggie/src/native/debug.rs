//! What the debug library may see and change.

use super::{Call, Str, Thread, Value};
use crate::runtime::{Closure, Hook, Level};

/// A function, and where it is on a stack if it is on one.
pub(crate) struct FunctionInfo<'a> {
    /// Nil for a function that a tail call has replaced.
    pub(crate) function: Value<'a>,
    pub(crate) current_line: Option<u32>,
}

/// Where a Lua function was defined.
pub(crate) struct Definition<'a> {
    pub(crate) source: Str<'a>,
    pub(crate) first_line: u32,
    pub(crate) last_line: u32,
}

/// A hook function, and the events that it is called for.
pub(crate) struct HookSettings<'a> {
    pub(crate) function: Value<'a>,
    pub(crate) calls: bool,
    pub(crate) returns: bool,
    pub(crate) lines: bool,
    pub(crate) count: u32,
}

impl Call<'_> {
    fn level(&self, thread: Thread<'_>, level: usize) -> Option<Level> {
        self.machine().stack_of(thread.0).levels().nth(level)
    }

    /// The function at a level of a thread's stack, where 0 is the innermost.
    pub(crate) fn function_at(&self, thread: Thread<'_>, level: usize) -> Option<FunctionInfo<'_>> {
        let Level::Frame(depth) = self.level(thread, level)? else {
            return Some(FunctionInfo { function: Value::NIL, current_line: None });
        };
        let frame = &self.machine().stack_of(thread.0).frames()[depth];
        Some(FunctionInfo { function: Value::new(frame.function()), current_line: frame.line() })
    }

    /// What kind of name the caller of that function has for it, and the name. This searches the caller's code.
    pub(crate) fn name_at(&self, thread: Thread<'_>, level: usize) -> Option<(&'static str, Vec<u8>)> {
        let Level::Frame(depth) = self.level(thread, level)? else { return None };
        self.machine().stack_of(thread.0).function_name(depth).map(|name| (name.kind, name.text().to_vec()))
    }

    /// The function that called this one, or nil.
    pub(crate) fn caller(&self) -> Value<'_> {
        self.function_at(self.running_thread(), 1).map_or(Value::NIL, |info| info.function)
    }

    /// The name, unless it is a temporary, and the value of a local at a level. Locals count from 1.
    pub(crate) fn local(
        &self,
        thread: Thread<'_>,
        level: usize,
        number: usize,
    ) -> Option<(Option<Str<'_>>, Value<'_>)> {
        let Level::Frame(depth) = self.level(thread, level)? else { return None };
        let (name, value) = self.machine().local(thread.0, depth, number)?;
        Some((name.map(Str::new), Value::new(value)))
    }

    pub(crate) fn set_local(&self, thread: Thread<'_>, level: usize, number: usize, value: Value<'_>) {
        if let Some(Level::Frame(depth)) = self.level(thread, level) {
            self.machine().set_local(thread.0, depth, number, value.0);
        }
    }

    /// The name and the value of a Lua function's upvalue, counting from 0.
    pub(crate) fn upvalue_of(&self, function: Value<'_>, index: usize) -> Option<(Str<'_>, Value<'_>)> {
        let closure = function.0.get::<Closure>()?;
        Some((Str::new(*closure.proto.upvalue_names.get(index)?), Value::new(closure.upvalues()[index].value.get())))
    }

    pub(crate) fn set_upvalue_of(&self, function: Value<'_>, index: usize, value: Value<'_>) {
        if let Some(cell) = function.0.get::<Closure>().and_then(|closure| closure.upvalues().get(index).copied()) {
            self.machine().set_cell(cell, value.0);
        }
    }

    pub(crate) fn hook(&self, thread: Thread<'_>) -> HookSettings<'_> {
        let Hook { function, calls, returns, lines, count, .. } = thread.0.hook.get();
        HookSettings { function: Value::new(function), calls, returns, lines, count }
    }

    pub(crate) fn set_hook(&self, thread: Thread<'_>, settings: &HookSettings<'_>) {
        let HookSettings { function, calls, returns, lines, count } = *settings;
        self.machine()
            .set_hook(thread.0, Hook { function: function.0, calls, returns, lines, count, countdown: count });
    }

    /// The running thread's stack from `level` on, as `debug.traceback` shows it.
    pub(crate) fn traceback(&self, level: usize) -> Vec<u8> {
        self.traceback_of(self.running_thread(), level)
    }

    pub(crate) fn traceback_of(&self, thread: Thread<'_>, level: usize) -> Vec<u8> {
        self.machine().traceback(thread.0, level)
    }
}

impl<'a> Value<'a> {
    pub(crate) fn definition(self) -> Option<Definition<'a>> {
        let proto = self.0.get::<Closure>()?.proto;
        Some(Definition { source: Str::new(proto.source), first_line: proto.first_line, last_line: proto.last_line })
    }

    /// The lines on which a Lua function has code, with repetitions.
    pub(crate) fn active_lines(self) -> Option<Vec<u32>> {
        Some(self.0.get::<Closure>()?.proto.lines.iter().copied().filter(|&line| line != 0).collect())
    }

    pub(crate) fn upvalue_count(self) -> usize {
        let of_native = || self.0.get::<crate::runtime::Native>().map_or(0, |native| native.upvalues().len());
        self.0.get::<Closure>().map_or_else(of_native, |closure| closure.upvalues().len())
    }
}
