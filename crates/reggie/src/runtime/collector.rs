//! What the collector keeps between collections: its pace, and the objects that need more than forgetting.

use std::collections::VecDeque;

use super::{Gc, Heap, Proto, Str, Thread, Userdata, Value};

/// The least that the heap grows between collections.
pub(super) const MIN_GROWTH: usize = 256 << 10;

/// What is added to the pause, in percent.
const EXTRA_PAUSE: usize = 30;

pub(super) struct Collector {
    /// The objects that must be dropped, oldest first.
    pub(super) userdata: Vec<Gc<Userdata>>,
    pub(super) threads: Vec<Gc<Thread>>,
    pub(super) protos: Vec<Gc<Proto>>,
    /// Dead userdata whose finalizers have yet to run, in that order.
    pub(super) pending: VecDeque<Gc<Userdata>>,
    pub(super) finalizing: bool,
    pub(super) stopped: bool,
    /// The size at which to collect, in percent of what survived.
    pub(super) pause: usize,
    /// How much work a step stands for, in percent.
    pub(super) step_multiplier: usize,
    /// The work that steps have stood for since the last collection, in bytes.
    pub(super) credit: usize,
    pub(super) gray: Vec<Value>,
}

impl Default for Collector {
    fn default() -> Self {
        Self {
            userdata: Vec::new(),
            threads: Vec::new(),
            protos: Vec::new(),
            pending: VecDeque::new(),
            finalizing: false,
            stopped: false,
            pause: 200,
            step_multiplier: 200,
            credit: 0,
            gray: Vec::new(),
        }
    }
}

impl Collector {
    /// Sets the size of the heap at which the next collection is due.
    pub(super) fn schedule(&self, heap: &mut Heap) {
        let used = heap.used();
        let wanted = match self.stopped {
            true => usize::MAX,
            false if heap.collect_always => 0,
            // Objects are smaller here than in Lua 5.1, so the same pause can afford some more garbage.
            false => {
                (used / 100).saturating_mul(self.pause.saturating_add(EXTRA_PAUSE)).max(used + MIN_GROWTH.max(used / 8))
            }
        };
        // Close to the limit, a little excess is better than collecting all the time.
        heap.threshold = wanted.min(heap.limit.max(used.saturating_add(heap.limit / 16)));
        heap.due = false;
    }

    /// Drops the listed objects that the collection in progress has not marked.
    pub(super) fn drop_unmarked(&mut self) {
        drop_unless(&mut self.userdata, is_marked);
        drop_unless(&mut self.threads, is_marked);
        drop_unless(&mut self.protos, is_marked);
    }

    pub(super) fn drop_all(&mut self) {
        drop_unless(&mut self.userdata, |_| false);
        drop_unless(&mut self.threads, |_| false);
        drop_unless(&mut self.protos, |_| false);
    }
}

fn drop_unless<T>(objects: &mut Vec<Gc<T>>, keep: impl Fn(Gc<T>) -> bool) {
    for object in objects.extract_if(.., |&mut object| !keep(object)) {
        // SAFETY: nothing refers to the object, and it leaves the list that would drop it again.
        unsafe { object.as_ptr().drop_in_place() };
    }
}

/// For an object that is always small.
pub(super) fn is_marked<T>(object: Gc<T>) -> bool {
    // SAFETY: the object was alive before this collection.
    unsafe { Heap::is_marked(object.as_ptr(), size_of::<T>()) }
}

pub(super) fn is_alive(value: Value) -> bool {
    let bytes = value.get::<Str>().map_or(1, |string| string.size());
    // SAFETY: the value was alive before this collection, and only strings can be large.
    !value.is_object() || unsafe { Heap::is_marked(value.address() as *mut u8, bytes) }
}
