//! A native function's view of the machine: its stack, the heap, and calls.

use std::any::Any;
use std::cell::OnceCell;
use std::marker::PhantomData;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::{Native, Result, Str, Table, Thread, Throw, Userdata, Value};
use crate::compile::compile;
use crate::limits::MAX_NATIVE_VALUES;
use crate::load::{Translation, load};
use crate::model::Module;
use crate::runtime::{self as raw, Accelerator, Builtin, Event, Gc, Machine, OPEN, Origin, Status};

/// A machine, and all that lives in it.
pub(crate) struct Vm(Box<Machine>);

impl Vm {
    pub(crate) fn new() -> Self {
        Self(Machine::new())
    }

    /// Lets the host work in a frame of its own, as a native function without arguments would.
    pub(crate) fn enter<R>(&mut self, work: impl for<'a> FnOnce(&mut Call<'a>) -> R) -> R {
        let checkpoint = self.0.checkpoint(self.0.stack.top);
        self.0.enter_host();
        // SAFETY: the innermost frame is a native function's.
        let result = work(&mut unsafe { Call::new(&mut self.0, 0) });
        self.0.unwind(checkpoint);
        result
    }
}

impl Drop for Vm {
    fn drop(&mut self) {
        if !std::thread::panicking() {
            self.enter(|cx| cx.machine().finalize_all());
        }
    }
}

/// A call of a native function that is in progress.
pub struct Call<'a> {
    machine: *mut Machine,
    /// Where on the stack the arguments start.
    pub(super) base: usize,
    pub(super) count: usize,
    lifetime: PhantomData<&'a mut &'a ()>,
}

impl<'a> Call<'a> {
    /// # Safety
    /// The innermost frame is a native function's, with `count` arguments, and the machine is used only through the
    /// result until that is dropped.
    #[inline(always)]
    pub(crate) unsafe fn new(machine: &mut Machine, count: usize) -> Self {
        Self { base: machine.stack.offset(machine.stack.current().base), machine, count, lifetime: PhantomData }
    }

    /// The machine, for one step. Only `&mut self` methods may let it collect.
    #[inline(always)]
    #[expect(clippy::mut_from_ref, reason = "no method keeps the reference, or calls another while it has it")]
    pub(super) fn machine(&self) -> &mut Machine {
        // SAFETY: see above.
        unsafe { &mut *self.machine }
    }

    /// The frame's slots: the arguments, then what has been pushed. Pushing may move them.
    #[inline(always)]
    pub(super) fn values(&self) -> &[raw::Value] {
        let stack = &self.machine().stack;
        // SAFETY: a native function's values end at the top.
        unsafe { std::slice::from_raw_parts(stack.at(self.base), stack.top.offset_from_unsigned(stack.at(self.base))) }
    }

    #[inline]
    pub(crate) fn push<'v>(&self, value: impl Into<Value<'v>>) {
        let value = value.into().0;
        self.machine().push(value);
    }

    /// Returns one value.
    #[inline]
    pub(crate) fn ret<'v>(&self, value: impl Into<Value<'v>>) -> Result<usize> {
        self.push(value);
        Ok(1)
    }

    #[inline]
    pub(crate) fn pop(&self) -> Value<'_> {
        let last = self.pushed().checked_sub(1).expect("something has been pushed");
        let value = self.peek(last);
        self.truncate(last);
        value
    }

    /// How many values lie above the arguments.
    #[inline]
    pub(crate) fn pushed(&self) -> usize {
        self.values().len() - self.count
    }

    /// One of the pushed values, counting from 0.
    #[inline]
    pub(crate) fn peek(&self, index: usize) -> Value<'_> {
        Value::new(self.values()[self.count + index])
    }

    /// Keeps only that many of the pushed values.
    #[inline]
    pub(crate) fn truncate(&self, pushed: usize) {
        let surplus = self.pushed().saturating_sub(pushed);
        let stack = &mut self.machine().stack;
        stack.top = stack.top.wrapping_sub(surplus);
    }

    /// Puts a value among the pushed ones, at `index`.
    pub(crate) fn insert<'v>(&self, index: usize, value: impl Into<Value<'v>>) {
        self.push(value);
        let count = self.pushed().checked_sub(index).expect("the index is among the pushed values");
        // SAFETY: these are the last of the frame's values.
        unsafe { std::slice::from_raw_parts_mut(self.machine().stack.top.sub(count), count) }.rotate_right(1);
    }

    /// Whether Lua's limit lets that many more values be pushed.
    pub(crate) fn has_room(&self, count: usize) -> bool {
        self.values().len().saturating_add(count) <= MAX_NATIVE_VALUES
    }

    /// Keeps a value alive until the function returns.
    pub(crate) fn pin<'v>(&self, value: impl Into<Value<'v>>) -> Value<'a> {
        let value = value.into().0;
        self.machine().pins.push(value);
        Value::new(value)
    }

    /// The running function.
    pub(crate) fn callee(&self) -> Value<'a> {
        // SAFETY: the function lies just before its arguments.
        Value::new(unsafe { *self.machine().stack.at(self.base - 1) })
    }

    fn native(&self) -> Gc<raw::Native> {
        self.callee().0.get().expect("a native function is running")
    }

    #[inline]
    pub(crate) fn upvalue(&self, index: usize) -> Value<'_> {
        Value::new(self.native().upvalues()[index].get())
    }

    #[inline]
    pub(crate) fn set_upvalue<'v>(&self, index: usize, value: impl Into<Value<'v>>) {
        self.native().upvalues()[index].set(value.into().0);
    }

    #[inline]
    pub(crate) fn string(&self, bytes: &[u8]) -> Result<Str<'_>> {
        self.machine().string(bytes).map(Str::new)
    }

    /// A string, or a number as one.
    #[inline]
    pub(crate) fn to_string<'v>(&'v self, value: Value<'v>) -> Result<Option<Str<'v>>> {
        Ok(self.machine().coerce_to_string(value.0)?.map(Str::new))
    }

    #[inline]
    pub(crate) fn new_table(&self, items: usize, fields: usize) -> Result<Table<'_>> {
        raw::Table::create(&mut self.machine().heap, items, fields).map(Table::new)
    }

    pub(crate) fn new_function(&self, function: Native, upvalues: &[Value<'_>]) -> Value<'_> {
        self.new_builtin(function, Builtin::None, upvalues)
    }

    /// A function that the machine may take for `builtin`.
    pub(crate) fn new_builtin(&self, function: Native, builtin: Builtin, upvalues: &[Value<'_>]) -> Value<'_> {
        let environment = self.native().environment.get();
        Value::new(
            self.machine().new_native(function, builtin, environment, upvalues.iter().map(|value| value.0)).into(),
        )
    }

    pub(crate) fn new_userdata<T: Any>(&self, data: T, metatable: Option<Table<'_>>) -> Userdata<'_> {
        let environment = self.native().environment.get();
        let userdata = self.machine().new_userdata(data, environment);
        userdata.metatable.set(metatable.map(|table| table.0));
        Userdata::new(userdata)
    }

    pub(crate) fn new_thread(&self, function: Value<'_>) -> Thread<'_> {
        Thread::new(self.machine().new_thread(function.0))
    }

    /// Adds functions to a table.
    pub(crate) fn register(&self, table: Table<'_>, functions: &[(&str, Native)]) -> Result<()> {
        functions.iter().try_for_each(|&(name, function)| self.set_field(table, name, self.new_function(function, &[])))
    }

    /// Makes the global table of a standard library, which `require` finds too.
    pub(crate) fn library(&self, name: &str, functions: &[(&str, Native)]) -> Result<Table<'_>> {
        let table = if name == "_G" { self.globals() } else { self.new_table(0, functions.len())? };
        for &(field, function) in functions {
            self.set_field(table, field, self.new_builtin(function, Builtin::named(name, field), &[]))?;
        }
        self.set_field(self.globals(), name, table)?;
        self.set_field(self.loaded(), name, table)?;
        Ok(table)
    }

    /// Fails unless that many more bytes may be taken.
    #[inline]
    pub(crate) fn check_memory(&self, bytes: usize) -> Result<()> {
        if bytes > crate::limits::MAX_STRING_BYTES { Err(Throw::Memory) } else { self.machine().heap.admit(bytes) }
    }

    /// Brings the next collection closer, as an allocation of that many bytes would.
    pub(crate) fn charge(&self, bytes: usize) {
        self.machine().heap.charge(bytes);
    }

    /// Counts work toward the step limit.
    #[inline]
    pub(crate) fn spend(&self, steps: usize) -> Result<()> {
        self.machine().spend(steps.min(u32::MAX as usize) as i64)
    }

    #[inline]
    pub(crate) fn get<'v>(&self, table: Table<'_>, key: impl Into<Value<'v>>) -> Value<'_> {
        Value::new(table.0.get(key.into().0))
    }

    #[inline]
    pub(crate) fn get_item(&self, table: Table<'_>, key: i64) -> Value<'_> {
        match table.0.array().get(key.wrapping_sub(1) as usize) {
            Some(item) => Value::new(item.get()),
            None => self.get(table, key),
        }
    }

    pub(crate) fn get_field(&self, table: Table<'_>, name: &str) -> Value<'_> {
        self.string(name.as_bytes()).map_or(Value::NIL, |name| self.get(table, name))
    }

    #[inline]
    pub(crate) fn set<'k, 'v>(
        &self,
        table: Table<'_>,
        key: impl Into<Value<'k>>,
        value: impl Into<Value<'v>>,
    ) -> Result<()> {
        let (key, value) = (key.into().0, value.into().0);
        self.machine().raw_set(table.0, key, value)
    }

    #[inline]
    pub(crate) fn set_item<'v>(&self, table: Table<'_>, key: i64, value: impl Into<Value<'v>>) -> Result<()> {
        let Some(item) = table.0.array().get(key.wrapping_sub(1) as usize) else { return self.set(table, key, value) };
        item.set(value.into().0);
        Ok(())
    }

    pub(crate) fn set_field<'v>(&self, table: Table<'_>, name: &str, value: impl Into<Value<'v>>) -> Result<()> {
        self.set(table, self.string(name.as_bytes())?, value)
    }

    /// The entry after `key`, or the first if that is nil.
    #[inline]
    pub(crate) fn next(&self, table: Table<'_>, key: Value<'_>) -> Result<Option<(Value<'_>, Value<'_>)>> {
        let position = table.0.position_after(key.0).ok_or_else(|| self.machine().fail("invalid key to 'next'"))?;
        Ok(table.0.entry_from(position).map(|(key, value, _)| (Value::new(key), Value::new(value))))
    }

    #[inline]
    pub(crate) fn metatable<'v>(&self, value: impl Into<Value<'v>>) -> Option<Table<'_>> {
        let value = value.into().0;
        self.machine().metatable(value).map(Table::new)
    }

    pub(crate) fn set_metatable<'v>(&self, value: impl Into<Value<'v>>, metatable: Option<Table<'_>>) {
        let value = value.into().0;
        self.machine().set_metatable(value, metatable.map(|table| table.0));
    }

    /// A field of the value's metatable, or nil.
    #[inline]
    pub(crate) fn metafield(&self, value: Value<'_>, name: &str) -> Value<'_> {
        self.metatable(value).map_or(Value::NIL, |metatable| self.get_field(metatable, name))
    }

    /// What hides and protects the value's metatable, or nil.
    pub(crate) fn metatable_guard(&self, value: Value<'_>) -> Value<'_> {
        Value::new(self.machine().metamethod(value.0, Event::Metatable))
    }

    pub(crate) fn environment<'v>(&self, value: impl Into<Value<'v>>) -> Option<Table<'_>> {
        let value = value.into().0;
        self.machine().environment(value).map(Table::new)
    }

    /// Says whether the value is of a kind that has an environment.
    pub(crate) fn set_environment<'v>(&self, value: impl Into<Value<'v>>, environment: Table<'_>) -> bool {
        let value = value.into().0;
        self.machine().set_environment(value, environment.0)
    }

    /// The running thread's environment.
    pub(crate) fn globals(&self) -> Table<'_> {
        Table::new(self.machine().thread.globals.get())
    }

    pub(crate) fn registry(&self) -> Table<'a> {
        Table::new(self.machine().registry)
    }

    /// A table that Lua code cannot reach.
    pub(crate) fn anchors(&self) -> Table<'a> {
        Table::new(self.machine().anchors)
    }

    /// The modules that have been loaded.
    pub(crate) fn loaded(&self) -> Table<'_> {
        self.get_field(self.registry(), "_LOADED").as_table().unwrap_or_else(|| {
            let loaded = Table::new(self.machine().new_empty_table());
            // If there is no memory to record it, the next caller gets another.
            let _ = self.set_field(self.registry(), "_LOADED", loaded);
            loaded
        })
    }

    /// Calls the function that was pushed before `arguments` values. They all give way to the results, whose number is
    /// returned. An error must be passed on: the frames stay as they are, for a handler to see.
    #[inline]
    pub(crate) fn call(&mut self, arguments: usize, results: Option<usize>) -> Result<usize> {
        // SAFETY: `calling` checks that the values are there.
        self.calling(arguments, results, |machine, results| unsafe { machine.call(arguments, results) })
    }

    /// As [`Call::call`], but after an error the function and its arguments are gone, and the caller may go on.
    pub(crate) fn protected_call(
        &mut self,
        arguments: usize,
        results: Option<usize>,
        handler: Option<Value<'a>>,
    ) -> Result<usize> {
        let handler = handler.map(|handler| handler.0);
        // SAFETY: `calling` checks that the values are there, and the handler is alive for the whole call.
        self.calling(arguments, results, |machine, results| unsafe {
            machine.protected_call(arguments, results, handler)
        })
    }

    /// As [`Call::protected_call`] for all results, where the first pushed value is the handler.
    pub(crate) fn call_under_handler(&mut self, arguments: usize) -> Result<usize> {
        assert!(self.pushed() >= arguments + 2, "the handler stays on the stack, which keeps it alive");
        self.protected_call(arguments, None, Some(Value::new(self.peek(0).0)))
    }

    #[inline(always)]
    fn calling(
        &mut self,
        arguments: usize,
        results: Option<usize>,
        call: impl FnOnce(&mut Machine, u16) -> Result<()>,
    ) -> Result<usize> {
        let below = self.pushed().checked_sub(arguments + 1).expect("a function and its arguments have been pushed");
        call(self.machine(), results.map_or(OPEN, |count| count.min(MAX_NATIVE_VALUES) as u16))?;
        Ok(self.pushed() - below)
    }

    /// Runs `operation` on the last `N` pushed values, which stay alive meanwhile and are then popped.
    #[inline(always)]
    fn operate<const N: usize, T>(
        &mut self,
        operation: impl FnOnce(&mut Machine, [raw::Value; N]) -> Result<T>,
    ) -> Result<T> {
        let below = self.pushed().checked_sub(N).expect("the operands have been pushed");
        let operands = std::array::from_fn(|index| self.peek(below + index).0);
        let result = operation(self.machine(), operands)?;
        self.truncate(below);
        Ok(result)
    }

    /// Replaces an object and a key with `object[key]`.
    pub(crate) fn index(&mut self) -> Result<()> {
        let value = self.operate(|machine, [object, key]| machine.index((object, None), key))?;
        self.machine().push(value);
        Ok(())
    }

    /// Pops an object, a key and a value, and assigns.
    pub(crate) fn assign(&mut self) -> Result<()> {
        self.operate(|machine, [object, key, value]| machine.assign((object, None), key, value))
    }

    /// Pops two values and applies `<`.
    pub(crate) fn less_than(&mut self) -> Result<bool> {
        self.operate(|machine, [a, b]| machine.less(a, b, false))
    }

    /// `a < b`, for two numbers or two strings.
    #[inline]
    pub(crate) fn compare(&self, a: Value<'_>, b: Value<'_>) -> Option<bool> {
        Machine::raw_less(a.0, b.0, false)
    }

    /// Passes the last `count` values to a suspended coroutine, and pushes what it yields or returns.
    #[inline]
    pub(crate) fn resume(&mut self, thread: Thread<'a>, count: usize) -> Result<usize> {
        assert!(count <= self.values().len(), "the values are in the frame");
        // SAFETY: the values are there, and the thread is alive for the whole call.
        unsafe { self.machine().resume(thread.0, count) }
    }

    /// What to return in order to yield all the frame's values.
    pub(crate) fn suspend(&self) -> Throw {
        self.machine().suspend()
    }

    pub(crate) fn running_thread(&self) -> Thread<'a> {
        Thread::new(self.machine().thread)
    }

    pub(crate) fn is_main_thread(&self) -> bool {
        self.machine().thread == self.machine().main_thread
    }

    /// The word that `coroutine.status` has for a thread.
    #[inline]
    pub(crate) fn status(&self, thread: Thread<'_>) -> &'static str {
        match thread.0.status.get() {
            Status::Suspended => "suspended",
            Status::Running => "running",
            Status::Normal => "normal",
            Status::Dead => "dead",
        }
    }

    /// Compiles source text. A syntax error is thrown as Lua words it.
    pub(crate) fn load(&self, text: &[u8], name: &[u8]) -> Result<Value<'_>> {
        self.load_text(text, name, Translation::Fused)
    }

    pub(crate) fn load_text(&self, text: &[u8], name: &[u8], how: Translation) -> Result<Value<'_>> {
        /// Roughly what compiling takes for a while, for each byte of text.
        const WORKING_BYTES: usize = 16;
        self.machine().heap.admit(text.len().saturating_mul(WORKING_BYTES))?;
        let module = compile(text, name).map_err(|error| self.machine().throw_message(&error.message(name)))?;
        let origin = Rc::new(Origin { text: text.into(), module: OnceCell::new() });
        Ok(Value::new(load(self.machine(), &module, &origin, how)?.into()))
    }

    /// Loads a module that has been verified or comes from the compiler.
    pub(crate) fn load_module(&self, module: Module) -> Result<Value<'_>> {
        let origin = Rc::new(Origin { text: Box::default(), module: OnceCell::new() });
        Ok(Value::new(load(self.machine(), origin.module.get_or_init(|| module), &origin, Translation::Fused)?.into()))
    }

    /// The module that runs a Lua function.
    pub(crate) fn module_of(&self, function: Value<'_>) -> Option<Module> {
        let proto = function.0.get::<raw::Closure>()?.proto;
        let recompile = || compile(&proto.origin.text, proto.source.bytes()).expect("it compiled before");
        Some(proto.origin.module.get_or_init(recompile).extract(proto.index))
    }

    /// A full collection.
    pub(crate) fn collect(&mut self) -> Result<()> {
        self.machine().collect_and_restart()
    }

    /// Counts toward a collection, and says whether one has run.
    pub(crate) fn step_collector(&mut self, kilobytes: usize) -> Result<bool> {
        self.machine().step_collector(kilobytes)
    }

    pub(crate) fn stop_collector(&self, stopped: bool) {
        self.machine().stop_collector(stopped);
    }

    pub(crate) fn replace_collector_pause(&self, percent: usize) -> usize {
        self.machine().replace_pause(percent)
    }

    pub(crate) fn replace_step_multiplier(&self, percent: usize) -> usize {
        self.machine().replace_step_multiplier(percent)
    }

    pub(crate) fn memory_used(&self) -> usize {
        self.machine().heap.used()
    }

    pub(crate) fn set_memory_limit(&self, bytes: Option<usize>) {
        self.machine().set_memory_limit(bytes);
    }

    pub(crate) fn set_step_limit(&self, steps: Option<u64>) {
        self.machine().set_step_limit(steps);
    }

    pub(crate) fn set_interrupt(&self, flag: Option<Arc<AtomicBool>>) {
        self.machine().set_interrupt(flag);
    }

    /// Whether the step limit or the interrupt has stopped the machine.
    pub(crate) fn is_out_of_steps(&self) -> bool {
        self.machine().fuel < 0
    }

    /// Makes every safepoint after an allocation collect, which finds faults in the machine.
    pub(crate) fn set_collect_always(&self, always: bool) {
        self.machine().set_collect_always(always);
    }

    pub(crate) fn set_accelerator(&self, accelerator: Rc<dyn Accelerator>) {
        self.machine().set_accelerator(accelerator);
    }
}
