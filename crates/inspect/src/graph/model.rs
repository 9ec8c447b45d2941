//! A function's control flow, in the same terms for every language.

use crate::language::Language;
use crate::limits::MAX_INSTRUCTION_CHARACTERS;

/// The control flow of one function or method, with the text of its instructions.
#[derive(Clone, Debug)]
pub struct Graph {
    pub(super) language: Language,
    pub(super) title: String,
    pub(super) names: Vec<String>,
    /// In the order of the code; the function starts in the first.
    pub(super) blocks: Vec<Block>,
    /// In the order of the blocks that they leave.
    pub(super) edges: Vec<Edge>,
}

impl Graph {
    /// The heading of its picture, which holds nothing that a terminal would act on.
    pub fn title(&self) -> &str {
        &self.title
    }

    /// The names that a user may know it by, the most usual first. Other functions may have some of them too.
    /// Those of more than 1,000 bytes are left out.
    pub fn names(&self) -> &[String] {
        &self.names
    }
}

#[derive(Clone, Debug)]
pub(super) struct Block {
    /// Its label, if something jumps to it.
    pub(super) name: String,
    /// Where it comes from in the source, or else in the code.
    pub(super) note: String,
    pub(super) instructions: Vec<String>,
    pub(super) is_reachable: bool,
}

/// Where a block is in its function.
pub(super) struct Place {
    pub(super) label: Option<String>,
    pub(super) offset: usize,
    pub(super) is_reachable: bool,
}

impl Block {
    /// A block of these instructions, each with its source line.
    pub(super) fn new(place: Place, instructions: impl Iterator<Item = (String, Option<i32>)>) -> Self {
        let (instructions, lines): (Vec<_>, Vec<_>) = instructions.map(|(text, line)| (shortened(text), line)).unzip();
        let note = match (lines.iter().flatten().min(), lines.iter().flatten().max()) {
            _ if !place.is_reachable => "unreachable".to_owned(),
            (Some(first), Some(last)) if first == last => format!("line {first}"),
            (Some(first), Some(last)) => format!("lines {first}–{last}"),
            _ => format!("pc {}", place.offset),
        };
        let name = match place.label {
            Some(label) if place.offset == 0 => format!("entry {label}"),
            None if place.offset == 0 => "entry".to_owned(),
            label => label.unwrap_or_default(),
        };
        Self { name, note, instructions, is_reachable: place.is_reachable }
    }
}

fn shortened(text: String) -> String {
    match text.char_indices().nth(MAX_INSTRUCTION_CHARACTERS) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text,
    }
}

#[derive(Clone, Debug)]
pub(super) struct Edge {
    pub(super) from: usize,
    pub(super) to: usize,
    pub(super) kind: EdgeKind,
    /// When it is taken; empty if the code just goes on.
    pub(super) caption: String,
}

impl Edge {
    pub(super) fn new(from: usize, to: usize, kind: EdgeKind, caption: impl Into<String>) -> Self {
        Self { from, to, kind, caption: caption.into() }
    }

    /// An edge that is always taken, by a jump.
    pub(super) fn jump(from: usize, to: usize) -> Self {
        if to <= from {
            Self::new(from, to, EdgeKind::Loop, "loop")
        } else {
            Self::new(from, to, EdgeKind::Plain, "jump")
        }
    }
}

/// How an edge looks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum EdgeKind {
    Plain,
    Taken,
    NotTaken,
    Loop,
    /// Not the usual way on: a fast call's success, or a subroutine.
    Special,
    Exception,
}
