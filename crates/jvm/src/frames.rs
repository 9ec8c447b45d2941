//! Computing the limits and the stack map frames of a method.

use std::collections::BTreeSet;

use foldhash::{HashMap, HashSet};

use crate::attributes::{CODE, STACK_MAP_TABLE};
use crate::flow::{self, Block, EdgeKind};
use crate::hierarchy::{ClassHeader, Hierarchy};
use crate::limits::MAX_U16;
use crate::model::{Body, Class, Code, Frame, FrameChange, FrameType, Member};
use crate::pool::{Constant, Pool, Ref, Tag};
use crate::report::{Fault, Report};
use crate::verify::infer::{MISSING_CLASS_HELP, OnMissing, infer};
use crate::verify::machine::{Checked, Machine, Signature};
use crate::verify::state::State;
use crate::verify::types::{Name, PLAIN_TYPES, THROWABLE, Type, Types};
use crate::verify::{check_length, declared};

/// Makes frames for the methods of one class.
pub(crate) struct Framer<'h> {
    hierarchy: &'h dyn Hierarchy,
    /// Made when it is first needed, which without computed frames is hardly ever.
    known: Option<Known<'h>>,
}

/// What the methods of a class share.
struct Known<'h> {
    types: Types<'h>,
    /// The Class constant for each name that a frame has had.
    constants: HashMap<Name, Ref>,
    /// The missing classes that have been reported, so that each is reported once.
    reported: HashSet<Name>,
}

/// The index of each instruction that gets a frame, in order, and the state there.
type Framed = Vec<(usize, State)>;

impl<'h> Framer<'h> {
    pub(crate) fn new(hierarchy: &'h dyn Hierarchy) -> Self {
        Self { hierarchy, known: None }
    }

    /// Replaces the limits and frames of `method`, whose jumps have been widened.
    pub(crate) fn compute<'a>(&mut self, method: &mut Member<'a>, class: &mut Class<'a>, report: &mut Report<'_>) {
        for attribute in &method.attributes {
            if matches!(attribute.body, Body::Bytes(_)) && attribute.is_named(&CODE, &class.pool) {
                let message = "this code is given as bytes, so its limits and frames are not computed";
                report.warning(Fault::new(attribute.at, message));
            }
        }
        let signature = Signature::from(&*method);
        for code in method.codes_mut() {
            self.known(class).compute(signature, code, class, report).unwrap_or_else(|fault| report.error(fault));
        }
    }

    /// Adds to the given frames of `method` those that its widened branches call for.
    pub(crate) fn patch<'a>(&mut self, method: &mut Member<'a>, class: &mut Class<'a>, report: &mut Report<'_>) {
        let signature = Signature::from(&*method);
        for code in method.codes_mut().filter(|code| !code.added_targets.is_empty() && !code.frames.is_empty()) {
            if class.header.version.has_frames()
                && let Err(fault) = self.known(class).patch(signature, code, class)
            {
                let help = "a branch was widened, which takes a new frame, and that can only be found for valid code";
                report.error(fault.help(help));
            }
        }
    }

    fn known(&mut self, class: &Class<'_>) -> &mut Known<'h> {
        self.known.get_or_insert_with(|| Known {
            types: Types::new(self.hierarchy, ClassHeader::of(&class.pool, &class.header)),
            constants: HashMap::default(),
            reported: HashSet::default(),
        })
    }
}

impl Known<'_> {
    fn compute<'a>(
        &mut self,
        method: Signature,
        code: &mut Code<'a>,
        class: &mut Class<'a>,
        report: &mut Report<'_>,
    ) -> Checked {
        check_length(code)?;
        let blocks = flow::blocks(code)?;
        let mut machine = Machine::new(class, method, code, &mut self.types)?;
        let states = infer(&mut machine, &blocks, OnMissing::Fail)?;
        let Machine { entry, used, trusted, .. } = machine;
        for (missing, at) in trusted.into_iter().filter(|&(missing, _)| self.reported.insert(missing)) {
            let message = format!("{}, so there is no telling whether this verifies", self.types.why_unknown(missing));
            report.error(Fault::new(at, message).help(MISSING_CLASS_HELP));
        }

        let framed = if code.takes_frames(class.header.version) { framed(&blocks, states) } else { Vec::new() };
        code.max_stack = framed.iter().map(|(_, state)| state.stack_words()).fold(used.stack, usize::max) as u16;
        code.max_locals = used.locals.max(code.described_locals(&class.pool)).min(MAX_U16) as u16;

        // A table that was given a place keeps it.
        code.attributes.retain(|attribute| match attribute.body {
            _ if !attribute.is_named(&STACK_MAP_TABLE, &class.pool) => true,
            Body::StackMapTable => !framed.is_empty() && attribute.length.is_none(),
            _ => false,
        });
        self.set_frames(code, &entry, framed, &mut class.pool)
    }

    fn patch<'a>(&mut self, method: Signature, code: &mut Code<'a>, class: &mut Class<'a>) -> Checked {
        let mut machine = Machine::new(class, method, code, &mut self.types)?;
        let mut declared = declared::expand(&mut machine)?;
        let targets: BTreeSet<_> = code.added_targets.iter().map(|&label| code.index(label)).collect();
        for &target in targets.range(..code.instructions.len()) {
            // Control runs straight from the last frame to the branch, and the `goto_w` after that changes no type.
            let last = declared.range(..=target).next_back().map(|(&index, (state, _))| (index, state));
            let (start, mut state) = last.map_or((0, machine.entry.clone()), |(index, state)| (index, state.clone()));
            (start..target).try_for_each(|index| machine.execute(index, &mut state))?;
            machine.keep(&state)?;
            declared.insert(target, (state, code.at));
        }
        let entry = machine.entry;
        let framed = declared.into_iter().map(|(index, (state, _))| (index, state)).collect();
        self.set_frames(code, &entry, framed, &mut class.pool)
    }

    /// Gives `code` a frame for each state, in its shortest form.
    fn set_frames<'a>(&mut self, code: &mut Code<'a>, entry: &State, framed: Framed, pool: &mut Pool<'a>) -> Checked {
        code.frames.clear();
        code.frames_may_extend = true;
        let mut before = entry.frame_locals();
        for (index, state) in framed {
            let (at, locals) = (code.instructions[index].at, state.frame_locals());
            if state.is_constructing && !locals.contains(&Type::UninitializedThis) {
                let message = "`this` still needs its constructor on some path to here, but is in no local on all";
                return Err(Fault::new(at, message));
            }
            let mut convert = |types: &[Type]| Vec::from_iter(types.iter().map(|&it| self.frame_type(it, code, pool)));
            let is_same = locals == before;
            let change = match (state.stack(), locals.strip_prefix(&before[..]), before.strip_prefix(&locals[..])) {
                ([], ..) if is_same => FrameChange::Same { is_extended: false },
                (stack @ [_], ..) if is_same => FrameChange::OneOnStack { is_extended: false, item: convert(stack)[0] },
                ([], Some(added), _) if added.len() <= 3 => FrameChange::Append(convert(added)),
                ([], _, Some(dropped)) if dropped.len() <= 3 => FrameChange::Chop(dropped.len() as u8),
                (stack, ..) => FrameChange::Full { locals: convert(&locals), stack: convert(stack) },
            };
            let label = code.label_at(index);
            code.frames.push(Frame { label, change, at });
            before = locals;
        }
        code.place_frames(pool);
        Ok(())
    }

    fn frame_type(&mut self, value: Type, code: &mut Code<'_>, pool: &mut Pool<'_>) -> FrameType {
        match value {
            Type::Object(name) => FrameType::Object(*self.constants.entry(name).or_insert_with(|| {
                let name = pool.intern_utf8(self.types.text(name).to_vec());
                pool.intern(Constant::Named(Tag::Class, name))
            })),
            Type::Uninitialized(index) => FrameType::Uninitialized(code.label_at(index as usize)),
            plain => FrameType::Plain(PLAIN_TYPES.iter().position(|&each| each == plain).unwrap_or(0) as u8),
        }
    }
}

/// The blocks that need a frame: those that are jumped to, and those that stand in for unreachable code.
fn framed(blocks: &[Block], states: Vec<Vec<State>>) -> Framed {
    let mut is_target = vec![false; blocks.len()];
    let jumps = blocks.iter().flat_map(|block| &block.edges).filter(|edge| edge.kind != EdgeKind::Next);
    jumps.for_each(|edge| is_target[edge.to] = true);
    let framed = blocks.iter().zip(states).zip(is_target).filter_map(|((block, mut states), is_target)| {
        let state = match states.pop() {
            Some(state) => is_target.then_some(state)?,
            None => State::default().catching(Type::Object(THROWABLE)),
        };
        Some((block.instructions.start, state))
    });
    framed.collect()
}
