//! Lowering one function, up to what depends on the rest of the chunk.

use lasm_base::Span;
use lasm_luau::{Constant, DebugInfo, Instruction, Lines, Local, Opcode, Proto, TypeInfo, TypedRange, Types};

use super::arguments::Position;
use super::body::{Body, Emitted, Origin};
use super::code::{Code, lay_out, place_constants};
use super::header::Header;
use super::operands::Draft;
use super::settings::{FunctionRef, Settings};
use crate::expand::Expander;
use crate::report::{Expansion, Outcome, Reported};
use crate::syntax::Routine;

/// A function that is complete but for its sizes, its version's limits, and the indices of the functions it names.
pub(super) struct Lowered {
    pub(super) proto: Proto,
    /// The places in `proto` that hold a function's id.
    pub(super) mentions: Vec<Mention>,
    /// Whether its sizes are to be left as they are.
    pub(super) verbatim: bool,
    /// Whether its type block is given as bytes, in `Types::Malformed`.
    pub(super) raw_types: bool,
    /// Its name in the source.
    pub(super) span: Span,
    /// The origin of each word, unless it was linked from a chunk.
    pub(super) origins: Vec<Origin>,
    /// The file that its lines are in.
    pub(super) file: usize,
}

#[derive(Clone, Copy)]
pub(super) enum Mention {
    Child(usize),
    Constant(usize),
}

impl Lowered {
    /// A function that is taken as it is.
    pub(super) fn ready(proto: Proto, span: Span, file: usize) -> Self {
        Self { proto, mentions: Vec::new(), verbatim: true, raw_types: false, span, origins: Vec::new(), file }
    }

    /// A function that returns nothing, to fill a slot.
    pub(super) fn empty(span: Span) -> Self {
        let mut proto = Proto::default();
        Instruction::abc(Opcode::Return, 0, 1, 0).append_to(&mut proto.code);
        Self { verbatim: false, ..Self::ready(proto, span, 0) }
    }

    /// Calls `visit` with each id of a function that this one names, to look at or to change.
    pub(super) fn for_each_mention(&mut self, mut visit: impl FnMut(&mut u32)) {
        for &mention in &self.mentions {
            match mention {
                Mention::Child(slot) => visit(&mut self.proto.children[slot]),
                Mention::Constant(slot) => {
                    if let Constant::Closure(id) = &mut self.proto.constants[slot] {
                        visit(id);
                    }
                }
            }
        }
    }
}

/// Lowers `routine`. `spare` is a buffer that is handed from one function to the next.
pub(super) fn lower_function<'s>(
    expander: &mut Expander<'s>,
    routine: &'s Routine,
    unit: usize,
    settings: &Settings,
    spare: &mut Vec<Emitted>,
) -> Outcome<Lowered> {
    let errors = expander.report.errors();
    expander.begin_function(routine, unit);
    let header = Header::read(expander, routine, settings);
    let mut body = Body::collect(expander, &header, settings, std::mem::take(spare));
    expander.end_function();
    let origin = Origin { span: routine.name.span, expansion: Expansion::default() };
    let placed = place_constants(expander, origin)?;
    if expander.report.errors() > errors || expander.has_stopped() {
        return Err(Reported);
    }

    let mut proto = Proto::default();
    (proto.parameters, proto.vararg) = (routine.parameters.len() as u8, routine.vararg);
    proto.line_defined = header.line.unwrap_or_else(|| expander.report.sources.line(routine.span));
    let prologue = (routine.vararg && !body.has_prologue && !header.verbatim).then(|| Emitted {
        draft: Draft::new(Instruction::abc(Opcode::PrepVarargs, proto.parameters, 0, 0)),
        is_word: false,
        line: proto.line_defined as i32,
        origin,
    });
    let code = lay_out(expander, &header, &mut body, &placed, prologue)?;

    // The strings go in as the compiler adds them: the name, the upvalues, then the locals that last to the end.
    proto.name = header.name(expander, routine);
    proto.debug = debug_info(expander, &header, &mut body, &code);
    let mut types = TypeInfo::default();
    (types.signature, types.upvalues) = (header.signature, header.upvalue_types);
    types.ranges = typed_ranges(&mut body, &code);
    let raw_types = header.raw_types.is_some();
    proto.types = Some(header.raw_types.map_or(Types::Known(types), Types::Malformed));

    if header.lines.unwrap_or(settings.lines[unit]) {
        let stated = header.line_blocks.and_then(|(gap, bases)| Lines::with_blocks(&code.lines, gap, &bases));
        proto.lines = stated.or_else(|| Some(Lines::new(&code.lines)));
    }
    let mut mentions = Vec::new();
    for (slot, &child) in body.children.iter().enumerate() {
        let (FunctionRef::Id(index) | FunctionRef::Stored(index)) = child;
        proto.children.push(index);
        mentions.extend(matches!(child, FunctionRef::Id(_)).then_some(Mention::Child(slot)));
    }
    mentions.extend(placed.functions.iter().map(|&slot| Mention::Constant(slot as usize)));
    (proto.code, proto.feedback, proto.constants) = (code.words, code.feedback, placed.constants);
    (proto.stack_size, proto.upvalues) = (header.stack, header.upvalue_count);
    (proto.flags, proto.cost, proto.tail, proto.spellings) = (header.flags, header.cost, header.tail, header.spellings);
    *spare = body.emitted;
    let file = expander.report.sources.index_of(routine.span);
    Ok(Lowered {
        proto,
        mentions,
        verbatim: header.verbatim,
        raw_types,
        span: origin.span,
        origins: code.origins,
        file,
    })
}

fn debug_info(expander: &mut Expander<'_>, header: &Header, body: &mut Body, code: &Code) -> Option<DebugInfo> {
    let mut debug = DebugInfo::default();
    debug.upvalues = header.upvalue_names.iter().map(|&name| expander.resolve(name)).collect();
    body.locals.close_all(Position::Before(body.emitted.len()), |name| expander.resolve(name));
    let locals = body.locals.closed.iter();
    debug.locals = locals.map(|local| Local::new(local.what, local.register, code.words_of(local, body))).collect();
    Some(debug).filter(|debug| header.debug || *debug != DebugInfo::default())
}

fn typed_ranges(body: &mut Body, code: &Code) -> Vec<TypedRange> {
    body.types.close_all(Position::Before(body.emitted.len()), |ty| ty);
    let ranges = body.types.closed.iter();
    ranges.map(|range| TypedRange::new(range.what, range.register, code.words_of(range, body))).collect()
}
