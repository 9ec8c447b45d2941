//! Putting the functions together: which are wanted, their order, their sizes, and the chunk around them.

use lasm_base::Span;
use lasm_luau::{Chunk, Proto, Type, Types, UserdataName};

use super::arguments::DebugName;
use super::function::{Lowered, lower_function};
use super::lints::LabelCheck;
use super::settings::{FunctionRef, Settings};
use super::{link, lints};
use crate::attributes::Attr;
use crate::conventions::{LAST_REGISTER, MAIN_NAMES};
use crate::expand::{Expander, Supplier};
use crate::limits::cost;
use crate::options::AssembleOptions;
use crate::report::{Outcome, Problem, Reported};
use crate::slots::{Disorder, order_functions};
use crate::syntax::{Item, Routine, Symbol};

pub(super) struct Built {
    pub(super) chunk: Chunk,
    /// The slot that each function got, by id.
    pub(super) slots: Vec<Option<u32>>,
    pub(super) files: Vec<String>,
    /// For each function, its index in `files`.
    pub(super) origins: Vec<usize>,
}

pub(super) fn build<'s>(
    expander: &mut Expander<'s>,
    units: &'s [Vec<Item>],
    options: &AssembleOptions<'_>,
) -> Outcome<Built> {
    let mut settings = Settings::read(expander, units);
    expander.target = options.target_version.or(settings.version);
    let main = settings.main.map_or_else(|| choose_main(expander, options), Ok);
    settings.main = main.ok();
    // A function with a mistake is left empty, so that the others can still be verified.
    let mut functions = lower_wanted(expander, units, &settings);
    if expander.has_stopped() {
        return Err(Reported);
    }
    let mut files: Vec<String> = expander.report.sources.names().map(str::to_owned).collect();
    let mut chunk = Chunk::new(link::link_chunks(expander, &mut functions, &mut files, &settings)?);
    if chunk.version.has_types() {
        chunk.types_version = settings.types_version.unwrap_or(chunk.types_version);
    }
    if chunk.types_version == 3 {
        let named = |&(name, index): &(DebugName, u8)| UserdataName::new(index, expander.resolve(name));
        chunk.userdata = settings.userdata.declared().iter().map(named).collect();
    }
    let (slots, mut functions) = in_order(expander, functions)?;
    chunk.main = match main? {
        FunctionRef::Id(id) => slots[id as usize].unwrap_or_default(),
        FunctionRef::Stored(index) => index,
    };
    chunk.protos = functions.iter_mut().map(|function| fit_to_version(function, &chunk)).collect();
    work_out_sizes(expander, &mut chunk, &functions)?;
    expander.keep_unused_strings(&units[0]);
    chunk.strings = expander.strings.to_table(&expander.symbols);
    (chunk.tail, chunk.spellings) = (settings.tail, settings.spellings);
    if options.verify {
        lints::verify(expander, &chunk, &functions, &files);
    }
    Ok(Built { chunk, slots, files, origins: functions.iter().map(|function| function.file).collect() })
}

fn choose_main(expander: &mut Expander<'_>, options: &AssembleOptions<'_>) -> Outcome<FunctionRef> {
    let symbols = &expander.symbols;
    let own = expander.functions.iter().zip(0..).filter_map(|(function, id)| match function.supplier {
        Supplier::Source { routine, unit: 0 } => Some((routine, id)),
        _ => None,
    });
    let marked =
        |routine: &Routine| routine.attributes.iter().any(|attribute| attribute.name == Symbol::of(Attr::Main));
    let named = |routine: &Routine| MAIN_NAMES.contains(&symbols.name(routine.name.symbol));
    let first_two =
        |rule: &dyn Fn(&Routine) -> bool| own.clone().filter(|(routine, _)| rule(routine)).take(2).collect::<Vec<_>>();
    let help = "name one function `main`, or put `@main` before it";
    let problem = match (&first_two(&marked)[..], &first_two(&named)[..], &first_two(&|_| true)[..]) {
        ([(_, id)], ..) | ([], [(_, id)], _) => return Ok(FunctionRef::Id(*id)),
        ([(first, _), (second, _)], ..) | (_, [(first, _), (second, _)], _) => {
            Problem::error(second.name.span, "two functions claim to be main")
                .note(first.name.span, "this is the other")
        }
        // Main may have been lost to a mistake that is already reported.
        _ if expander.report.errors() > 0 => return Ok(FunctionRef::Id(expander.add_stand_in())),
        (.., [(_, id)]) => return Ok(FunctionRef::Id(*id)),
        _ if options.stand_in_for_main => return Ok(FunctionRef::Id(expander.add_stand_in())),
        (.., [(first, _), _]) => Problem::error(first.name.span, "none of the functions is main").help(help),
        _ => Problem::error(Span::default(), "there is no function to assemble")
            .help("a program needs `function main()` … `end`"),
    };
    Err(expander.complain(problem))
}

/// Lowers the functions of the main source, and those of linked sources that they lead to. The list is by id.
fn lower_wanted(expander: &mut Expander<'_>, units: &[Vec<Item>], settings: &Settings) -> Vec<Option<Lowered>> {
    let mut labels = LabelCheck::start(expander, units);
    let mut lowered: Vec<Option<Lowered>> = expander.functions.iter().map(|_| None).collect();
    let mut wanted: Vec<bool> = expander
        .functions
        .iter()
        .map(|function| matches!(function.supplier, Supplier::Source { unit: 0, .. }))
        .collect();
    let mut queue: Vec<usize> = (0..wanted.len()).filter(|&id| wanted[id]).collect();
    if let Some(FunctionRef::Id(id)) = settings.main {
        queue.extend((!std::mem::replace(&mut wanted[id as usize], true)).then_some(id as usize));
    }
    let (mut spare, mut next) = (Vec::new(), 0);
    while let Some(&id) = queue.get(next).filter(|_| !expander.has_stopped()) {
        next += 1;
        let function = expander.functions[id];
        lowered[id] = match function.supplier {
            Supplier::Source { routine, unit } => {
                let lowered = lower_function(expander, routine, unit, settings, &mut spare);
                labels.routine(expander, routine);
                lowered.ok()
            }
            // A chunk takes the place of this once the version is known.
            Supplier::Chunk { .. } | Supplier::Nobody => None,
        };
        lowered[id].get_or_insert_with(|| Lowered::empty(function.span)).for_each_mention(|&mut id| {
            queue.extend((!std::mem::replace(&mut wanted[id as usize], true)).then_some(id as usize));
        });
    }
    lowered
}

/// Gives each function its slot, and turns the ids in them into slots.
fn in_order(
    expander: &mut Expander<'_>,
    mut functions: Vec<Option<Lowered>>,
) -> Outcome<(Vec<Option<u32>>, Vec<Lowered>)> {
    let wanted: Vec<usize> = (0..functions.len()).filter(|&id| functions[id].is_some()).collect();
    let mut uses = vec![Vec::new(); functions.len()];
    for (function, uses) in functions.iter_mut().zip(&mut uses) {
        function.iter_mut().for_each(|function| function.for_each_mention(|&mut id| uses.push(id as usize)));
    }
    let pins: Vec<_> =
        (0..functions.len()).map(|id| expander.functions.get(id).and_then(|function| function.slot)).collect();
    let span_of = |id: usize| functions[id].as_ref().map_or(Span::default(), |function| function.span);
    let slots = order_functions(&wanted, &uses, &pins).map_err(|disorder| {
        expander.complain(match disorder {
            Disorder::Cycle { user, used } if user == used => {
                Problem::error(span_of(user), "this function makes a closure of itself")
                    .help("a function reaches itself through an upvalue or a global")
            }
            Disorder::Cycle { user, used } => {
                Problem::error(span_of(user), "this function makes a closure of one that leads back to it")
                    .note(span_of(used), "the other function")
                    .help("functions reach one another through upvalues or globals")
            }
            Disorder::NoRoom { user, used } => Problem::error(
                span_of(user),
                "this function is pinned too low: the VM needs those that it names before it",
            )
            .note(span_of(used), "there is no free slot left for this one"),
        })
    })?;
    let count = slots.iter().flatten().max().map_or(0, |&last| last as usize + 1);
    let span = wanted.first().map_or(Span::default(), |&id| span_of(id));
    expander.charge(count.saturating_sub(wanted.len()) as u64 * cost::EMPTY_FUNCTION, span)?;
    let mut ids = vec![None; count];
    wanted.iter().for_each(|&id| ids[slots[id].unwrap_or_default() as usize] = Some(id));
    let ordered = ids.into_iter().map(|id| {
        let mut function = id.and_then(|id| functions[id].take()).unwrap_or_else(|| Lowered::empty(span));
        function.for_each_mention(|id| *id = slots[*id as usize].unwrap_or_default());
        function
    });
    let ordered = ordered.collect();
    Ok((slots, ordered))
}

/// Takes the function's proto, less the hints that the chunk's version has no place for.
fn fit_to_version(function: &mut Lowered, chunk: &Chunk) -> Proto {
    let (mut proto, version) = (std::mem::take(&mut function.proto), chunk.version);
    proto.types = match proto.types.filter(|_| version.has_types()) {
        Some(Types::Malformed(bytes)) if function.raw_types => {
            lasm_luau::internals::read_types(&bytes, chunk.types_version)
        }
        Some(Types::Known(types)) => types.for_version(chunk.types_version),
        _ => None,
    };
    if !version.has_types() {
        proto.flags = 0;
    }
    if !version.has_line_defined() {
        proto.line_defined = 0;
    }
    if !version.has_sizes() {
        proto.cost = 0;
    }
    proto
}

/// Raises each function's stack size and upvalue count to what its code needs.
fn work_out_sizes(expander: &mut Expander<'_>, chunk: &mut Chunk, functions: &[Lowered]) -> Outcome<()> {
    let (version, mut outcome) = (chunk.version, Ok(()));
    let upvalues_needed = chunk.upvalues_needed();
    for ((proto, function), upvalues) in
        chunk.protos.iter_mut().zip(functions).zip(upvalues_needed).filter(|((_, function), _)| !function.verbatim)
    {
        match u8::try_from(proto.stack_needed(version)) {
            Ok(needed) => proto.stack_size = proto.stack_size.max(needed),
            Err(_) => {
                let overflows = proto
                    .instructions(version)
                    .filter(|(_, found)| found.is_some_and(|found| found.stack_needed(version) > u8::MAX.into()));
                for origin in overflows.filter_map(|(pc, _)| function.origins.get(pc)) {
                    let problem = Problem::error(
                        origin.span,
                        format!("this uses registers beyond R{LAST_REGISTER}, which is the last"),
                    );
                    outcome = Err(expander.report.add_within(problem, origin.expansion));
                }
            }
        }
        let names = proto.debug.as_mut().map(|debug| &mut debug.upvalues);
        let types = match &mut proto.types {
            Some(Types::Known(types)) if !types.upvalues.is_empty() && !function.raw_types => Some(&mut types.upvalues),
            _ => None,
        };
        let described =
            names.as_ref().map_or(0, |names| names.len()).max(types.as_ref().map_or(0, |types| types.len()));
        let Ok(count) = u8::try_from(described.max(upvalues as usize)).map(|count| count.max(proto.upvalues)) else {
            outcome = expander.fail(function.span, format!("a function has at most {} upvalues", u8::MAX));
            continue;
        };
        proto.upvalues = count;
        // The VM wants a name and a type for every upvalue, or for none.
        types.into_iter().for_each(|types| types.resize(count.into(), Type::ANY));
        if let Some(names) = names.filter(|names| names.len() < count.into()) {
            let unnamed = expander.symbols.intern(b"".as_slice());
            names.resize(count.into(), expander.strings.intern(unnamed));
        }
    }
    outcome
}
