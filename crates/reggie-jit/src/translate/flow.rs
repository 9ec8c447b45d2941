//! Control flow: branches, the merging of states where paths meet, and loops.

use std::ops::Range;
use std::rc::Rc;

use cranelift_codegen::ir::Block;
use cranelift_codegen::ir::types::{F64, I64};
use lasm_reggie::internals::{Op, Value};
use rustc_hash::FxHashMap;

use super::graph::{Graph, slot_uses};
use super::state::{Fact, Held, Shape, State, Val};
use super::translator::Translator;
use crate::feedback::Kinds;
use crate::ir::Reg;
use crate::limits::MAX_OPS;

/// A block that has not been ended yet, and what is known at its end.
pub(super) struct Edge {
    block: Block,
    pub(super) state: State,
}

/// Where the paths out of an op go.
#[derive(Default)]
pub(super) struct Successors {
    /// Edges to ops of the same function.
    pub(super) jumps: Vec<(usize, Edge)>,
    /// Edges on which an inlined function has returned.
    pub(super) returns: Vec<Edge>,
}

/// The head of a loop, and the slots that change from one pass to the next.
struct Head {
    block: Block,
    variables: Vec<(usize, Shape)>,
}

impl Translator<'_> {
    /// Translates the current function from the start of `region`, and returns the edges on which it returns.
    pub(super) fn walk(&mut self, region: Range<usize>) -> Vec<Edge> {
        let here = self.here();
        let is_wanted = |index: usize| {
            // These cost next to nothing, and the ops before them may count on them.
            let is_kept =
                matches!(here.proto.code[index], Op::Return { .. } | Op::ReturnOne { .. } | Op::IteratorLoop { .. });
            self.request.is_thorough || is_kept || here.profile.is_some_and(|profile| profile.count(index) > 0)
        };
        let Some(graph) = Graph::of(&here.proto, &region, is_wanted) else {
            self.refusal = Some("a loop has two entrances");
            return Vec::new();
        };
        let wanted: Vec<_> = graph.order.iter().map(|&index| is_wanted(index)).collect();
        let mut waiting = FxHashMap::from_iter([(region.start, vec![self.suspend()])]);
        let (mut heads, mut successors) = (FxHashMap::default(), Successors::default());
        for (&index, is_wanted) in graph.order.iter().zip(wanted) {
            let Some(edges) = waiting.remove(&index).filter(|_| self.refusal.is_none()) else { continue };
            self.go_to(index);
            self.merge(edges);
            if let Some(members) = graph.loops.get(&index) {
                heads.insert(index, self.open_loop(members));
            }
            self.begin_op();
            if !is_wanted {
                self.give_up();
                continue;
            }
            self.ops += 1;
            if self.ops > MAX_OPS {
                self.refusal = Some("it is too large");
            }
            self.translate_op(&mut successors);
            for (target, edge) in successors.jumps.drain(..) {
                self.go_to(target);
                self.resume(edge);
                self.drop_dead(target);
                match heads.get(&target) {
                    Some(head) => self.close_loop(head),
                    None if region.contains(&target) => waiting.entry(target).or_default().push(self.suspend()),
                    None => self.leave(),
                }
            }
        }
        successors.returns
    }

    pub(super) fn go_to(&mut self, index: usize) {
        self.activations.last_mut().expect("the unit's own function is always there").index = index;
    }

    /// Sets the current path aside.
    pub(super) fn suspend(&mut self) -> Edge {
        Edge { block: self.ir.current(), state: std::mem::take(&mut self.state) }
    }

    pub(super) fn resume(&mut self, edge: Edge) {
        self.ir.switch_to(edge.block);
        self.state = edge.state;
    }

    /// Goes on where `condition` is set, and returns the path where it is not.
    pub(super) fn split(&mut self, condition: Reg) -> Edge {
        self.split_paths(condition, [false; 2])
    }

    /// As [`Translator::split`], where the other path is seldom taken.
    pub(super) fn split_rare(&mut self, condition: Reg) -> Edge {
        self.split_paths(condition, [false, true])
    }

    pub(super) fn split_paths(&mut self, condition: Reg, is_rare: [bool; 2]) -> Edge {
        let is_cold = is_rare.map(|is_rare| is_rare || self.state.is_cold);
        let [set, clear] = is_cold.map(|is_cold| self.ir.new_block(is_cold));
        self.ir.branch(condition, set, clear);
        self.ir.switch_to(set);
        self.state.is_cold = is_cold[0];
        Edge { block: clear, state: State { is_cold: is_cold[1], ..self.state.clone() } }
    }

    /// Goes on from where paths meet. There must be at least one.
    pub(super) fn merge(&mut self, mut edges: Vec<Edge>) {
        if edges.len() == 1 {
            return self.resume(edges.remove(0));
        }
        let first = &edges[0].state;
        let all = |holds: &dyn Fn(&State) -> bool| edges.iter().all(|edge| holds(&edge.state));
        let shares =
            |checkpoint: &Rc<_>| all(&|state| state.checkpoint.as_ref().is_some_and(|it| Rc::ptr_eq(it, checkpoint)));
        let mut merged = State {
            slots: Vec::new(),
            facts: first.facts.iter().copied().filter(|fact| all(&|state| state.facts.contains(fact))).collect(),
            open: first.open,
            checkpoint: first.checkpoint.clone().filter(shares),
            is_cold: all(&|state| state.is_cold),
        };
        assert!(all(&|state| state.open == merged.open), "paths that meet agree about open values");
        let block = self.ir.new_block(merged.is_cold);
        let mut variables = Vec::new();
        for place in 0..edges.iter().map(|edge| edge.state.slots.len()).min().unwrap_or(0) {
            let held: Vec<_> = edges.iter().map(|edge| edge.state.slots[place]).collect();
            let (value, shape) = self.merge_slot(&held, block);
            merged.slots.push(Held { value, is_dirty: value.id != 0 && held.iter().any(|held| held.is_dirty) });
            variables.extend(shape.map(|shape| (place, shape)));
        }
        for edge in edges {
            self.resume(edge);
            self.pass_variables(block, &variables);
        }
        self.resume(Edge { block, state: merged });
    }

    /// What a slot holds where paths meet, and the shape of the parameter of `block` that it takes, if any.
    fn merge_slot(&mut self, held: &[Held], block: Block) -> (Val, Option<Shape>) {
        let values = || held.iter().map(|held| held.value);
        let first = held[0].value;
        if values().any(|value| value.id == 0) {
            return (Val::default(), None);
        }
        let kinds = values().fold(Kinds::NONE, |kinds, value| kinds | value.kinds);
        let is_same = values().all(|value| value.id == first.id);
        let id = if is_same { first.id } else { self.new_value(kinds).id };
        macro_rules! common {
            ($form:ident) => {
                first.$form.filter(|_| values().all(|value| value.$form == first.$form))
            };
        }
        let (constant, boxed, float, integer, pointer) =
            (common!(constant), common!(boxed), common!(float), common!(integer), common!(pointer));
        let common = Val { id, kinds, constant, boxed, float, integer, pointer, home: None };
        let shape = values().map(Shape::of).reduce(Shape::join).unwrap_or(Shape::Boxed);
        let is_in_memory =
            held.iter().all(|held| !held.is_dirty) && (is_same || !values().all(|value| value.is_at_hand()));
        if common.is_at_hand() || is_in_memory {
            return (common, None);
        }
        let bits = values().filter_map(|value| value.integer_bits()).max().unwrap_or(0);
        (Val { id, kinds, ..self.variable(block, shape, bits) }, Some(shape))
    }

    /// Adds a parameter to `block`.
    fn variable(&mut self, block: Block, shape: Shape, bits: u32) -> Val {
        let parameter = self.ir.parameter(block, if shape == Shape::Float { F64 } else { I64 });
        match shape {
            Shape::Integer => self.integer_value(parameter, bits),
            Shape::Float => self.float_value(parameter),
            Shape::Object(kind) => self.object_value(parameter, kind),
            Shape::Boxed => self.boxed_value(parameter),
        }
    }

    /// Jumps to `block`, passing slots that fit their shapes.
    fn pass_variables(&mut self, block: Block, variables: &[(usize, Shape)]) {
        let pass = |&(place, shape): &(usize, Shape)| match (self.get_at(place), shape) {
            (value, Shape::Integer) => self.integer(value),
            (value, Shape::Float) => self.float(value),
            (value, Shape::Object(_)) => self.pointer(value),
            (value, Shape::Boxed) => self.boxed(value),
        };
        let arguments: Vec<_> = variables.iter().map(pass).collect();
        self.ir.jump(block, &arguments);
    }

    /// Guards a slot so that it fits a shape.
    fn conform(&mut self, place: usize, shape: Shape) {
        let (value, seen) = (self.get_at(place), self.seen_at_head(place).0);
        match shape {
            Shape::Integer => self.guard_narrow(value),
            Shape::Float => self.guard_number(value, seen),
            Shape::Object(kind) => self.guard_object(value, kind),
            Shape::Boxed => value,
        };
    }

    fn seen_at_head(&self, place: usize) -> (Kinds, Option<Value>) {
        let seen = self.seen().slots.get(place - self.here().base);
        seen.map_or((Kinds::NONE, None), |&(kinds, value)| (kinds, value.always().filter(|&it| Kinds::of(it) == kinds)))
    }

    /// The shape to try for a slot at the head of a loop.
    fn guess_shape(&self, place: usize) -> Shape {
        let (value, seen) = (self.get_at(place), self.seen_at_head(place).0);
        match if seen.meets(value.kinds) { seen } else { Kinds::NONE } {
            Kinds::NONE if value.integer_bits().is_some() && self.request.is_cautious => Shape::Float,
            Kinds::NONE => Shape::of(value),
            Kinds::INTEGER if !self.request.is_cautious => Shape::Integer,
            kinds if kinds.is(Kinds::NUMBER) => Shape::Float,
            kinds if kinds.tag().is_some() => Shape::Object(kinds),
            _ => Shape::Boxed,
        }
    }

    /// Starts the loop that the current op heads. What the loop leaves alone is checked once, before it.
    fn open_loop(&mut self, members: &[usize]) -> Head {
        let here = self.here();
        here.atomic.into_iter().for_each(|path| self.regret(path));
        self.state.checkpoint = None;
        self.begin_op();
        let uses = slot_uses(&here.proto, members);
        self.fix_steps(members, &uses);
        let mut variables = Vec::new();
        for (place, &(is_read, is_written)) in (here.base..).zip(&uses) {
            if self.get_at(place).id == 0 {
                continue;
            }
            if is_written {
                let lesson = self.lessons.shapes.get(&(here.path, here.index, place)).copied();
                let shape = lesson.unwrap_or_else(|| self.guess_shape(place));
                self.conform(place, shape);
                variables.push((place, shape));
            } else if is_read {
                self.hoist(place);
            }
        }
        self.flush(|place| variables.iter().all(|&(variable, _)| variable != place));

        let block = self.ir.new_block(false);
        self.pass_variables(block, &variables);
        self.ir.switch_to(block);
        for &(place, shape) in &variables {
            self.state.slots[place] = Held { value: self.variable(block, shape, 32), is_dirty: true };
        }
        self.unlearn(|fact| !matches!(fact, Fact::Proto(_)));
        (self.state.checkpoint, self.state.is_cold) = (None, false);
        Head { block, variables }
    }

    fn hoist(&mut self, place: usize) {
        let value = self.get_at(place);
        // A main chunk runs once, so the functions and the cells in its variables are the only ones there will be.
        let is_unique = self.here().proto.first_line == 0 && !self.request.is_cautious;
        match self.seen_at_head(place).1 {
            _ if value.constant.is_some() => {}
            Some(only) if is_unique => {
                self.guard_same(value, only);
            }
            _ => self.conform(place, self.guess_shape(place)),
        }
    }

    /// When a `for` is entered in the middle, finds its constant step again.
    fn fix_steps(&mut self, members: &[usize], uses: &[(bool, bool)]) {
        let proto = self.here().proto;
        for &index in members {
            if let Op::ForLoop { state, .. } = proto.code[index]
                && let Some(Op::Const { dst, value }) =
                    proto.code[index].target(index).and_then(|body| proto.code.get(body.checked_sub(2)?))
                && *dst == state + 2
                && !uses[usize::from(*dst)].1
                && !self.request.is_cautious
            {
                self.guard_same(self.get(*dst), *value);
            }
        }
    }

    /// Ends a pass through a loop.
    fn close_loop(&mut self, head: &Head) {
        self.begin_op();
        let mut fits = true;
        for &(place, shape) in &head.variables {
            let value = self.get_at(place);
            let is_compatible = match shape {
                // Converting on every pass would cost more than integers save.
                Shape::Integer => value.integer_bits().is_some(),
                Shape::Float => {
                    value.kinds.is(Kinds::NUMBER) || self.seen_at_head(place).0.is(value.kinds & Kinds::NUMBER)
                }
                Shape::Object(kind) => {
                    value.kinds == kind || value.kinds.meets(kind) && self.seen_at_head(place).0 == kind
                }
                Shape::Boxed => true,
            };
            if is_compatible {
                self.conform(place, shape);
            } else {
                let wider = if shape == Shape::Integer { Shape::Float } else { Shape::Boxed };
                self.lessons.shapes.insert((self.here().path, self.here().index, place), wider);
                (self.has_learned, fits) = (true, false);
            }
        }
        if fits { self.pass_variables(head.block, &head.variables) } else { self.give_up() }
    }
}
