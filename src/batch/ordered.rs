//! Work on many threads whose results are taken in order, with a bound on how far the threads run ahead.
//!
//! There is no thread that only collects: whoever finishes the oldest job delivers all that are ready.

use std::collections::BTreeMap;
use std::num::NonZero;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;

/// No new job starts while results of this size wait for an earlier one.
const MAX_WAITING_BYTES: usize = 16 << 20;

/// As much as the main thread usually has, so that an input fares the same on either.
const STACK_BYTES: usize = 8 << 20;

/// Takes the results, one at a time and in the order of the jobs.
pub(super) trait Collect: Send {
    type Result: Send;

    /// The memory that `result` holds.
    fn weight(result: &Self::Result) -> usize;

    fn collect(&mut self, result: Self::Result);

    /// Whether the remaining jobs are of no use.
    fn is_closed(&self) -> bool;
}

/// Does `work` on each of the `count` jobs. `Scratch` is kept from one job of a thread to its next.
pub(super) fn run<Job, Scratch: Default, C: Collect>(
    jobs: impl Iterator<Item = Job> + Send,
    count: usize,
    collector: &mut C,
    work: impl Fn(Job, &dyn Turn<C>, &mut Scratch) -> C::Result + Sync,
) {
    let jobs = Mutex::new(jobs.enumerate());
    let state = State { oldest: 0, waiting: BTreeMap::new(), waiting_bytes: 0, closed: collector.is_closed() };
    let queue = Queue { state: Mutex::new(state), advanced: Condvar::new(), collector: Mutex::new(collector) };
    let worker = || {
        let mut scratch = Scratch::default();
        while queue.wait_for_room() {
            let Some((index, job)) = lock(&jobs).next() else { break };
            queue.finish(index, work(job, &Ticket { queue: &queue, index, is_alone: count == 1 }, &mut scratch));
        }
    };
    let threads = if count > 1 { thread::available_parallelism().map_or(1, NonZero::get).min(count) } else { 1 };
    thread::scope(|scope| {
        for _ in 1..threads {
            // If the system has no thread to give, the others do its share.
            let _ = thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, worker);
        }
        worker();
    });
}

/// A job's way to the collector before it has ended.
pub(super) trait Turn<C> {
    /// Whether this is the only job, so that waiting costs nothing.
    fn is_alone(&self) -> bool;

    /// Waits until the results of all earlier jobs are collected.
    fn wait(&self);

    /// Waits, and then lends the collector to `action`.
    fn take(&self, action: &mut dyn FnMut(&mut C));
}

struct Ticket<'a, 'c, C: Collect> {
    queue: &'a Queue<'c, C>,
    index: usize,
    is_alone: bool,
}

impl<C: Collect> Turn<C> for Ticket<'_, '_, C> {
    fn is_alone(&self) -> bool {
        self.is_alone
    }

    fn wait(&self) {
        drop(self.queue.wait_while(|state| state.oldest < self.index));
    }

    fn take(&self, action: &mut dyn FnMut(&mut C)) {
        self.wait();
        action(&mut lock(&self.queue.collector));
    }
}

struct Queue<'c, C: Collect> {
    state: Mutex<State<C::Result>>,
    advanced: Condvar,
    collector: Mutex<&'c mut C>,
}

struct State<R> {
    /// The first job whose result is not collected yet.
    oldest: usize,
    waiting: BTreeMap<usize, R>,
    waiting_bytes: usize,
    closed: bool,
}

impl<C: Collect> Queue<'_, C> {
    /// Returns whether to go on. A thread that waits here holds no job, so the oldest one is always under way.
    fn wait_for_room(&self) -> bool {
        !self.wait_while(|state| state.waiting_bytes > MAX_WAITING_BYTES).closed
    }

    fn wait_while(&self, condition: impl FnMut(&mut State<C::Result>) -> bool) -> MutexGuard<'_, State<C::Result>> {
        self.advanced.wait_while(lock(&self.state), condition).unwrap_or_else(PoisonError::into_inner)
    }

    fn finish(&self, index: usize, result: C::Result) {
        let mut state = lock(&self.state);
        state.waiting_bytes += C::weight(&result);
        state.waiting.insert(index, result);
        while let Some(result) = state.take_oldest() {
            drop(state);
            let weight = C::weight(&result);
            let mut collector = lock(&self.collector);
            collector.collect(result);
            let closed = collector.is_closed();
            drop(collector);
            state = lock(&self.state);
            state.oldest += 1;
            state.waiting_bytes -= weight;
            state.closed = closed;
            self.advanced.notify_all();
        }
    }
}

impl<R> State<R> {
    fn take_oldest(&mut self) -> Option<R> {
        self.waiting.remove(&self.oldest)
    }
}

/// A panic in one job is reported with that job, and must not stop the others.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[cfg(test)]
mod tests {
    use super::*;

    impl Collect for Vec<usize> {
        type Result = usize;

        fn weight(_: &usize) -> usize {
            MAX_WAITING_BYTES / 4
        }

        fn collect(&mut self, result: usize) {
            self.push(result);
        }

        fn is_closed(&self) -> bool {
            false
        }
    }

    #[test]
    fn results_and_turns_come_in_order() {
        let mut results = Vec::new();
        run(0..2000, 2000, &mut results, |job, turn, (): &mut ()| {
            if job % 7 == 0 {
                turn.take(&mut |earlier| earlier.push(job));
            }
            job
        });
        assert!(results.is_sorted());
        assert_eq!(results.len(), 2000 + 2000usize.div_ceil(7));
    }
}
