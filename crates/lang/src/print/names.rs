//! The names that functions and types go by in the text.

use foldhash::{HashMap, HashSet};
use lasm_luau::{Chunk, Type};

use super::strings::{SHORT_BYTES, Strings};
use crate::conventions::FUNCTION_PREFIX;

const MAIN: &str = "main";

pub(super) struct Names<'c> {
    functions: Vec<String>,
    /// Whether the functions are in an order that the assembler would not choose, so that each is named by its slot.
    pub(super) pinned: bool,
    userdata: [Option<&'c str>; Type::MAX_USERDATA as usize],
}

impl<'c> Names<'c> {
    pub(super) fn new(chunk: &'c Chunk, strings: &Strings<'c>) -> Self {
        let count = chunk.protos.len();
        let pinned = (chunk.protos.iter().enumerate())
            .any(|(index, proto)| proto.named_functions().any(|named| (index..count).contains(&(named as usize))));
        let functions =
            if pinned { (0..count).map(|index| format!("P{index}")).collect() } else { identifiers(chunk, strings) };

        // An annotation means the first type of its name, and Luau's own come first.
        let mut taken: HashSet<&[u8]> = Type::builtins().map(|(name, _)| name.as_bytes()).collect();
        let mut userdata = [None; Type::MAX_USERDATA as usize];
        for declared in &chunk.userdata {
            if let Some(name) = userdata.get_mut(usize::from(declared.index))
                && chunk.string(declared.name).is_some_and(|text| text.len() <= SHORT_BYTES && taken.insert(text))
            {
                *name = name.or(strings.word(declared.name));
            }
        }
        Self { functions, pinned, userdata }
    }

    #[inline]
    pub(super) fn function(&self, index: usize) -> Option<&str> {
        self.functions.get(index).map(String::as_str)
    }

    /// The name of a type, without any `?`.
    pub(super) fn of_type(&self, ty: Type) -> Option<&'c str> {
        ty.builtin_name().or_else(|| self.userdata[usize::from(ty.userdata_index()?)])
    }

    pub(super) fn write_type(&self, out: &mut String, ty: Type) {
        out.push_str(self.of_type(ty).unwrap_or_default());
        out.extend(ty.is_optional().then_some('?'));
    }

    pub(super) fn write_quoted_type(&self, out: &mut String, ty: Type) {
        out.push('"');
        self.write_type(out, ty);
        out.push('"');
    }
}

/// `P_` and the debug name, with a number after it where that is taken or there is none.
fn identifiers(chunk: &Chunk, strings: &Strings<'_>) -> Vec<String> {
    let main = format!("{FUNCTION_PREFIX}{MAIN}");
    let mut taken = HashSet::from_iter([main.clone()]);
    let mut counts: HashMap<Option<&str>, usize> = HashMap::default();
    let mut unique = |name| loop {
        let count = counts.entry(name).or_default();
        *count += 1;
        let candidate = match name {
            Some(name) if *count == 1 => format!("{FUNCTION_PREFIX}{name}"),
            _ => format!("{FUNCTION_PREFIX}{}_{count}", name.unwrap_or("anon")),
        };
        if taken.insert(candidate.clone()) {
            return candidate;
        }
    };
    let protos = chunk.protos.iter().zip(0..);
    protos
        .map(|(proto, index)| if index == chunk.main { main.clone() } else { unique(strings.word(proto.name)) })
        .collect()
}
