//! A Luau chunk as it is compared.

use foldhash::HashMap;
use lasm_base::Highlight;
use lasm_lang::Listing;
use lasm_luau::Chunk;

use super::model::{DiffOptions, Module, Reference, Writer};
use crate::language::Language;
use crate::limits::{FREE_OUTLINE_BYTES, OUTLINE_BYTES_PER_BYTE, TooLarge};

impl Module {
    /// Prepares a chunk, which need not be sound.
    pub fn of_chunk(mut chunk: Chunk, options: &DiffOptions) -> Result<Self, TooLarge> {
        drop_what_is_ignored(&mut chunk, options);
        let listing = Listing::new(&chunk);
        let indices: HashMap<_, _> =
            (0..chunk.protos.len()).map(|index| (listing.function_name(index), index)).collect();
        let (mut functions, mut room) = (Vec::new(), room_for_text(&chunk));
        for (index, proto) in chunk.protos.iter().enumerate() {
            let text = listing.outline(index);
            room = room.checked_sub(text.len()).ok_or_else(too_long)?;
            let debug_name = chunk.string(proto.name).map(<[u8]>::to_vec);
            functions.push(with_holes(&text, &indices).finish(listing.function_name(index), [debug_name, None]));
        }
        let header = with_holes(&listing.attributes(), &indices).finish("chunk", [None, None]);
        Ok(Self { header, main: Some(chunk.main as usize).filter(|&main| main < functions.len()), functions })
    }
}

fn room_for_text(chunk: &Chunk) -> usize {
    let code = chunk.protos.iter().map(|proto| size_of_val(&proto.code[..]));
    let size: usize = code.chain(chunk.strings.iter().map(|string| string.len())).sum();
    size.saturating_mul(OUTLINE_BYTES_PER_BYTE).saturating_add(FREE_OUTLINE_BYTES)
}

fn too_long() -> TooLarge {
    let limit = format!("{} MiB plus {OUTLINE_BYTES_PER_BYTE} times its size", FREE_OUTLINE_BYTES >> 20);
    TooLarge(format!("the text of this chunk is longer than the limit of {limit}"))
}

fn drop_what_is_ignored(chunk: &mut Chunk, options: &DiffOptions) {
    chunk.tail.clear();
    chunk.spellings.clear();
    for proto in &mut chunk.protos {
        proto.tail.clear();
        proto.spellings.clear();
        // The compiler's estimate would only repeat that the code has changed.
        proto.cost = 0;
        if !options.lines {
            (proto.lines, proto.line_defined) = (None, 0);
        }
        if !options.locals {
            proto.debug = None;
        }
    }
}

fn with_holes(text: &str, functions: &HashMap<&str, usize>) -> Writer {
    let mut writer = Writer::default();
    for (range, class) in Language::Lasm.stretches(text) {
        match (&text[range], class) {
            (name, Some(Highlight::Label)) => writer.label(name),
            (name, Some(Highlight::Function)) if let Some(&index) = functions.get(name) => {
                writer.hole(Reference::Function(index))
            }
            (other, _) => writer.text(other),
        };
    }
    writer
}
