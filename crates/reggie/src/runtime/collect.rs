//! The collector: marks what the roots reach, clears weak tables, and runs finalizers. It stops the program, and so
//! needs no barriers.

use super::collector::{is_alive, is_marked};
use super::mark::Marker;
use super::{Event, Gc, Machine, Result, Stack, Table, Throw, Userdata, Value};

impl Machine {
    /// The safepoint after an op that may have allocated. The frame's `pc` is the next op to run.
    #[inline(never)]
    pub fn collect_in_lua(&mut self) -> Result<()> {
        let frame = *self.stack.current();
        let proto = frame.closure().expect("a Lua function is running").proto;
        if let Some(liveness) = proto.liveness() {
            let index = proto.index_of(frame.pc);
            for slot in (0..proto.frame_size.into()).filter(|&slot| !liveness.is_live(index, slot)) {
                // SAFETY: the slot is in the frame.
                unsafe { *frame.base.add(slot) = Value::NIL };
            }
        }
        self.stack.top = Stack::frame_end(&frame);
        self.collect()
    }

    /// A full collection. Everything in use must be on the stack, below its extent.
    #[inline(never)]
    pub(crate) fn collect(&mut self) -> Result<()> {
        self.mark_and_sweep();
        self.collector.schedule(&mut self.heap);
        if self.heap.take_starvation() {
            return Err(Throw::Memory);
        }
        self.run_finalizers()?;
        if self.heap.used() > self.heap.limit {
            // What only finalizers needed is free now.
            self.mark_and_sweep();
            self.collector.schedule(&mut self.heap);
            if self.heap.used() > self.heap.limit {
                return Err(Throw::Memory);
            }
        }
        Ok(())
    }

    fn mark_and_sweep(&mut self) {
        self.collector.credit = 0;
        self.heap.start_collection();
        let mut marker = Marker::new(&mut self.heap, &mut self.collector.gray, self.events[Event::Mode as usize]);
        marker.stack(&mut self.stack);
        let tables = self.type_metatables.into_iter().flatten().chain([self.registry, self.anchors]);
        let names = self.events.iter().chain(&self.type_names).chain([&self.memory_message]);
        tables.for_each(|table| marker.value(table.into()));
        names.for_each(|&name| marker.value(name.into()));
        self.pins.iter().chain(&self.characters).for_each(|&value| marker.value(value));
        [self.thread.into(), self.main_thread.into(), self.error].into_iter().for_each(|value| marker.value(value));
        marker.propagate();

        let finalize = self.events[Event::Finalize as usize];
        let dead = self.collector.userdata.iter().rev().filter(|&&userdata| !is_marked(userdata));
        self.collector.pending.extend(dead.filter(|userdata| userdata.claim_finalizer(finalize)));
        self.collector.pending.iter().for_each(|&userdata| marker.value(userdata.into()));
        marker.propagate();

        for (table, keys, values) in std::mem::take(&mut marker.weak) {
            self.clear_weak(table, keys, values);
        }
        if let Some(accelerator) = &self.accelerator {
            accelerator.sweep(self, &is_alive, &is_marked);
        }
        self.strings.sweep(&mut self.heap);
        self.collector.drop_unmarked();
        self.heap.finish_collection();
    }

    fn clear_weak(&self, table: Gc<Table>, keys: bool, values: bool) {
        // A userdata that awaits its finalizer leaves as a value, but stays as a key for the finalizer to find.
        let is_gone = |value: Value| !is_alive(value) || value.get::<Userdata>().is_some_and(|it| it.finalized.get());
        if values {
            table.array().iter().filter(|item| is_gone(item.get())).for_each(|item| item.set(Value::NIL));
        }
        for node in table.nodes().iter().filter(|node| !node.value.get().is_nil()) {
            if keys && !is_alive(node.key.get()) || values && is_gone(node.value.get()) {
                if table.is_watched() {
                    self.notify(table.into(), node.key.get());
                }
                node.value.set(Value::NIL);
            }
        }
    }

    fn run_finalizers(&mut self) -> Result<()> {
        if self.collector.finalizing {
            return Ok(());
        }
        while let Some(userdata) = self.collector.pending.pop_front() {
            let finalizer = self.metamethod(userdata.into(), Event::Finalize);
            if !finalizer.is_nil() {
                self.collector.finalizing = true;
                let result = self.without_hooks(|machine| machine.call_aside(finalizer, &[userdata.into()]));
                self.collector.finalizing = false;
                self.heap.due |= result.is_err();
                result?;
            }
        }
        Ok(())
    }

    /// Runs the finalizers of all userdata, newest first, ignoring their errors.
    pub(crate) fn finalize_all(&mut self) {
        let finalize = self.event(Event::Finalize);
        let all = self.collector.userdata.iter().rev();
        self.collector.pending.extend(all.filter(|userdata| userdata.claim_finalizer(finalize)));
        self.collector.finalizing = false;
        while !self.collector.pending.is_empty() {
            let checkpoint = self.checkpoint(self.stack.top);
            if self.run_finalizers().is_err() {
                self.unwind(checkpoint);
            }
        }
    }

    pub(crate) fn stop_collector(&mut self, stopped: bool) {
        self.collector.stopped = stopped;
        self.collector.schedule(&mut self.heap);
        self.heap.due = !stopped;
    }

    /// Stands in for a step of an incremental collector: collects once the steps add up to the size of the heap, and
    /// says whether it did.
    pub(crate) fn step_collector(&mut self, kilobytes: usize) -> Result<bool> {
        let multiplier = if self.collector.step_multiplier == 0 { usize::MAX } else { self.collector.step_multiplier };
        let work = kilobytes.saturating_add(1).saturating_mul(1024 / 100).saturating_mul(multiplier);
        self.collector.credit = self.collector.credit.saturating_add(work);
        if self.collector.credit < self.heap.used() {
            return Ok(false);
        }
        self.collect_and_restart().map(|()| true)
    }

    /// A collection that was asked for, which in Lua 5.1 also ends a stop.
    pub(crate) fn collect_and_restart(&mut self) -> Result<()> {
        self.collector.stopped = false;
        self.collect()
    }

    pub(crate) fn replace_pause(&mut self, pause: usize) -> usize {
        std::mem::replace(&mut self.collector.pause, pause)
    }

    pub(crate) fn replace_step_multiplier(&mut self, multiplier: usize) -> usize {
        std::mem::replace(&mut self.collector.step_multiplier, multiplier)
    }

    pub(crate) fn set_memory_limit(&mut self, bytes: Option<usize>) {
        self.heap.limit = bytes.unwrap_or(usize::MAX);
        self.heap.due = true;
    }

    pub(crate) fn set_collect_always(&mut self, always: bool) {
        self.heap.collect_always = always;
        self.heap.due = true;
    }
}
