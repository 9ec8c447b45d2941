//! Guards, checkpoints, and the other ways out of compiled code.

use std::cell::OnceCell;
use std::mem::offset_of;
use std::rc::Rc;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, InstBuilder};
use lasm_reggie::internals::{Frame, Machine, Value};

use super::state::{Checkpoint, Fact, Open};
use super::translator::Translator;
use crate::helpers;
use crate::ir::Reg;
use crate::unit::{InlinedFrame, Site};

/// How many ops share a checkpoint. More would mean less code, but old values would stay in registers for longer.
const OPS_PER_CHECKPOINT: usize = 12;

impl Translator<'_> {
    /// The frames as they are `after` the current op, or else before it.
    pub(super) fn site(&self, after: bool) -> Site {
        let last = self.activations.len() - 1;
        let mut frames = self.activations.iter().enumerate().map(|(depth, it)| InlinedFrame {
            base: it.base - 1,
            pc: it.proto.code.as_ptr().wrapping_add(it.index + usize::from(after || depth < last)),
            results: it.results,
            shift: it.shift as u32,
        });
        let pc = frames.next().expect("the unit's own function is always there").pc;
        let top = if let Open::Known(_, end) = self.state.open { Some(end - 1) } else { None };
        Site { pc, inlined: frames.collect(), top, is_open: self.state.open != Open::None, health: None }
    }

    pub(super) fn site_address(&mut self, site: Site) -> Reg {
        self.frames_needed = self.frames_needed.max(site.inlined.len());
        let site = Box::new(site);
        let address = self.ir.pointer(&raw const *site);
        self.references.sites.push(site);
        address
    }

    /// Prepares for the current op, so that it can have guards.
    pub(super) fn begin_op(&mut self) {
        self.drop_dead(self.here().index);
        let is_old = |checkpoint: &Rc<Checkpoint>| {
            self.here().atomic.is_none() && self.ops > checkpoint.age + OPS_PER_CHECKPOINT
        };
        if self.state.checkpoint.as_ref().is_none_or(is_old) {
            self.take_checkpoint(true);
        }
    }

    fn take_checkpoint(&mut self, is_failure: bool) {
        let dirty = self
            .state
            .slots
            .iter()
            .enumerate()
            .filter(|(_, held)| held.is_dirty)
            .map(|(place, held)| (place, held.value));
        let site = Site { health: is_failure.then(|| Rc::clone(self.request.health)), ..self.site(false) };
        let (site, inside) = (Some(site).into(), self.here().atomic);
        let checkpoint = Checkpoint { dirty: dirty.collect(), site, inside, age: self.ops, block: OnceCell::new() };
        self.state.checkpoint = Some(Rc::new(checkpoint));
        self.unlearn(|fact| fact == Fact::Fresh);
    }

    fn exit_block(&mut self) -> Block {
        let checkpoint = self.state.checkpoint.clone().expect("an op has its guards before its effects");
        checkpoint.inside.into_iter().for_each(|path| self.regret(path));
        *checkpoint.block.get_or_init(|| {
            self.exits.push(Rc::clone(&checkpoint));
            self.ir.new_block(true)
        })
    }

    /// Goes on only if `condition` is set.
    pub(super) fn guard(&mut self, condition: Reg) {
        let (exit, next) = (self.exit_block(), self.ir.new_block(self.state.is_cold));
        self.ir.branch(condition, next, exit);
        self.ir.switch_to(next);
    }

    /// Ends the block with a failure.
    pub(super) fn give_up(&mut self) {
        let exit = self.exit_block();
        self.ir.jump(exit, &[]);
    }

    /// Ends the block by handing the current op, which is outside the unit, to the interpreter.
    pub(super) fn leave(&mut self) {
        self.drop_dead(self.here().index);
        self.take_checkpoint(false);
        self.give_up();
    }

    pub(super) fn finish_exits(&mut self) {
        if self.exits.is_empty() {
            return;
        }
        let common = self.ir.new_block(true);
        let site = self.ir.parameter(common, I64);
        for checkpoint in std::mem::take(&mut self.exits) {
            self.ir.switch_to(*checkpoint.block.get().expect("a guard leads there"));
            checkpoint.dirty.iter().for_each(|&(place, value)| self.store_value(self.slot_address(place), value));
            let site = self.site_address(checkpoint.site.take().expect("each is finished once"));
            self.ir.jump(common, &[site]);
        }
        self.ir.switch_to(common);
        let outcome = self.ir.helper(helpers::exit as _, &[site]);
        self.ir.ins().return_(&[outcome]);
    }

    /// Calls a helper that may do anything, with the site after the current op, and returns its outcome.
    pub(super) fn call_out(&mut self, helper: *const (), arguments: &[Reg]) -> Reg {
        self.here().atomic.into_iter().for_each(|path| self.regret(path));
        self.flush(|_| true);
        let site = self.site_address(self.site(true));
        let outcome = self.ir.helper(helper, &[&[site], arguments].concat());
        self.makes_calls = true;
        self.clobber();
        outcome
    }

    /// Goes on unless `outcome` tells compiled code to stop. The frames are exact by then, so it has only to return.
    pub(super) fn pass_on(&mut self, outcome: Reg) {
        let (stop, next) = (self.ir.new_block(true), self.ir.new_block(self.state.is_cold));
        let goes_on = self.ir.compare(IntCC::SignedGreaterThanOrEqual, outcome, 0);
        self.ir.branch(goes_on, next, stop);
        self.ir.switch_to(stop);
        self.ir.ins().return_(&[outcome]);
        self.ir.switch_to(next);
    }

    /// Runs the general case of the current op.
    pub(super) fn perform(&mut self) {
        let outcome = self.call_out(helpers::perform as _, &[]);
        self.pass_on(outcome);
        let (written, base) = (self.op().slots(|_| {}), self.here().base);
        self.set_in_memory(base + written.start..base + written.end);
        self.state.open = self.op().opens().map_or(Open::None, |_| Open::Counted);
    }

    /// Counts a step, if there is a limit. When none is left, the interpreter raises the error.
    pub(super) fn spend_step(&mut self) {
        if self.request.machine.step_limited {
            let address = self.ir.in_machine(offset_of!(Machine, fuel));
            let fuel = self.ir.load(address);
            let has_some = self.ir.compare(IntCC::SignedGreaterThan, fuel, 0);
            self.guard(has_some);
            let rest = self.ir.add(fuel, -1);
            self.ir.store(address, rest);
            self.state.checkpoint = None;
        }
    }

    /// Writes the prologue, which goes on to `body` if all the stacks have room for what the unit may do.
    pub(super) fn check_room(&mut self, body: Block) {
        let mut checks = Vec::new();
        if self.slots_needed > self.here().proto.frame_size.into() {
            checks.push((Some(self.ir.base), self.slots_needed * size_of::<Value>(), offset_of!(Machine, stack.end)));
        }
        if self.frames_needed > 0 {
            checks.push((None, self.frames_needed * size_of::<Frame>(), offset_of!(Machine, stack.last_frame)));
        }
        if checks.is_empty() && !self.makes_calls {
            return self.ir.jump(body, &[]);
        }
        let cramped = self.ir.new_block(true);
        let require = |this: &mut Self, low: Reg, high: Reg| {
            let (fits, next) =
                (this.ir.ins().icmp(IntCC::UnsignedLessThanOrEqual, low, high), this.ir.new_block(false));
            this.ir.branch(fits, next, cramped);
            this.ir.switch_to(next);
        };
        for (start, bytes, limit) in checks {
            let start = start.unwrap_or_else(|| self.ir.load(self.ir.in_machine(offset_of!(Machine, stack.frame))));
            let (end, limit) = (self.ir.add(start, bytes as i64), self.ir.load(self.ir.in_machine(limit)));
            require(self, end, limit);
        }
        if self.makes_calls {
            let (pointer, limit) = (
                self.ir.ins().get_stack_pointer(I64),
                self.ir.load(self.ir.in_machine(offset_of!(Machine, host_stack_limit))),
            );
            require(self, limit, pointer);
        }
        self.ir.jump(body, &[]);

        self.ir.switch_to(cramped);
        self.flush(|_| true);
        let site = self.site_address(self.site(false));
        let [slots, frames] = [self.slots_needed, self.frames_needed].map(|count| self.ir.int(count as i64));
        let outcome = self.ir.helper(helpers::make_room as _, &[site, slots, frames]);
        self.ir.ins().return_(&[outcome]);
    }
}
