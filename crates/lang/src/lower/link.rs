//! Taking in the chunks that serve `extern`s.

use lasm_base::Span;
use lasm_luau::{Chunk, Constant, StringRef, Type, Types, Version};

use super::function::{Lowered, Mention};
use super::settings::Settings;
use crate::expand::{Expander, Supplier};
use crate::report::Outcome;

/// Converts each linked chunk that is used to the version of the output, which it returns, and adds its functions.
pub(super) fn link_chunks(
    expander: &mut Expander<'_>,
    functions: &mut Vec<Option<Lowered>>,
    files: &mut Vec<String>,
    settings: &Settings,
) -> Outcome<Version> {
    let used = expander.functions.iter().enumerate().filter(|&(id, _)| functions[id].is_some());
    let linked: Vec<_> = used
        .filter_map(|(id, function)| match function.supplier {
            Supplier::Chunk { name, chunk } => Some((id, function.span, name, chunk)),
            _ => None,
        })
        .collect();
    let mut version = expander.target.unwrap_or(expander.needed);
    let converted = loop {
        let convert = |&(_, span, name, chunk): &(usize, Span, &str, &Chunk)| {
            lasm_luau::convert(chunk.clone(), version)
                .map_err(|error| (span, format!("cannot link `{name}`: {error}"), chunk.version))
        };
        match linked.iter().map(convert).collect::<Result<Vec<_>, _>>() {
            Ok(converted) => break converted,
            Err((span, message, own)) => match Version::all().find(|&next| next > version && next <= own) {
                Some(next) if expander.target.is_none() => version = next,
                _ => return expander.fail(span, message),
            },
        }
    };
    for ((id, span, name, _), chunk) in linked.into_iter().zip(converted) {
        files.push(name.to_owned());
        let Some(mut added) = adopt(expander, chunk, functions.len(), (span, files.len() - 1), settings) else {
            return expander
                .fail(span, format!("cannot link `{name}`: it names a string or a function that it does not have"));
        };
        functions[id] = added.pop().flatten();
        functions.append(&mut added);
    }
    Ok(version)
}

/// The functions of `chunk` up to its main, which can lead to no later one. They get ids from `first_id` on, and their
/// strings go into the output's table. `None` if an index is out of range.
fn adopt(
    expander: &mut Expander<'_>,
    mut chunk: Chunk,
    first_id: usize,
    (span, file): (Span, usize),
    settings: &Settings,
) -> Option<Vec<Option<Lowered>>> {
    let (protos, main) = (std::mem::take(&mut chunk.protos), chunk.main as usize);
    let mut sound = main < protos.len();
    let mut strings = vec![StringRef::NONE; chunk.strings.len()];
    let userdata = userdata_types(expander, &chunk, settings);
    let mut functions = Vec::new();
    for (index, mut proto) in protos.into_iter().enumerate().take(main + 1) {
        sound &= proto.named_functions().all(|named| (named as usize) < index);
        proto.for_each_string(|string| {
            let Some(slot) = string.slot() else { return };
            let Some(moved) = strings.get_mut(slot) else { return sound = false };
            if *moved == StringRef::NONE {
                let symbol = expander.symbols.intern(chunk.strings[slot].clone());
                *moved = expander.strings.intern(symbol);
            }
            *string = *moved;
        });
        if let Some(Types::Known(types)) = &mut proto.types {
            types.for_each_type(|ty| {
                if let Some(index) = ty.userdata_index() {
                    *ty = userdata[usize::from(index)].with_optional(ty.is_optional());
                }
            });
        }
        proto.spellings.clear();
        let closures =
            proto.constants.iter().enumerate().filter(|(_, constant)| matches!(constant, Constant::Closure(_)));
        let mentions =
            (0..proto.children.len()).map(Mention::Child).chain(closures.map(|(slot, _)| Mention::Constant(slot)));
        let mut function = Lowered { mentions: mentions.collect(), ..Lowered::ready(proto, span, file) };
        function.for_each_mention(|id| *id = id.wrapping_add(first_id as u32));
        functions.push(Some(function));
    }
    sound.then_some(functions)
}

/// What each userdata type of `chunk` becomes. It keeps its name if the output declares that name too.
fn userdata_types(expander: &Expander<'_>, chunk: &Chunk, settings: &Settings) -> [Type; Type::MAX_USERDATA as usize] {
    std::array::from_fn(|index| {
        let declared = chunk.userdata.iter().find(|userdata| usize::from(userdata.index) == index);
        let name = declared.and_then(|declared| expander.symbols.find(chunk.string(declared.name)?));
        name.and_then(|name| settings.userdata.get(name)).unwrap_or(Type::USERDATA)
    })
}
