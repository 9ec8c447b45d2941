//! Getting about: from a name to its declaration, from a declaration to its uses, and the outline of a file.

use lasm_base::Span;

use super::index::{Analysis, Definition, Kind, Mention, Place, touches};
use crate::lex::TokenKind;
use crate::limits::MAX_DETAIL_BYTES;

/// One occurrence of a name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reference {
    /// Where it is.
    pub place: Place,
    /// Whether it is the one that declares the name.
    pub is_declaration: bool,
}

/// An entry of a file's outline.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Declaration {
    /// What is declared.
    pub kind: Kind,
    /// Its name.
    pub name: Span,
    /// What follows the name in its heading, on one line.
    pub detail: String,
    /// The whole declaration.
    pub whole: Span,
    /// The labels and names that are declared in its body.
    pub members: Vec<Declaration>,
}

impl Analysis {
    /// Where the name at `offset` is declared; for the path in an `include`, the start of that file.
    pub fn definition(&self, offset: u32) -> Option<Place> {
        let is_here = |path: Place| path.file == 0 && touches(path.span, offset);
        match self.files.iter().position(|file| file.included_at.is_some_and(is_here)) {
            Some(file) => Some(Place { file, span: Span::default() }),
            None => Some(self.place(self.definitions[self.meaning_at(offset)?.definition?].name)),
        }
    }

    /// Whether the name at `offset` is declared at the top level, where a file that includes this one can use it.
    pub fn is_top_level(&self, offset: u32) -> bool {
        self.meaning_at(offset)
            .and_then(|mention| mention.definition)
            .is_some_and(|id| self.definitions[id].owner.is_none())
    }

    /// Every occurrence of the name that is at `offset` of a file, in the order of the files and of their text. For a
    /// register or an upvalue, these are the places where its function spells it out.
    pub fn references(&self, file: usize, offset: u32) -> Vec<Reference> {
        let Some(wanted) = self.mention_in(file, offset) else { return Vec::new() };
        let declared = wanted.definition.map(|id| self.definitions[id].name);
        let routine =
            self.definitions.iter().find(|found| found.body.is_some() && touches(found.whole, wanted.span.start));
        let is_same = |mention: &&Mention| match (wanted.definition, wanted.kind) {
            (Some(_), _) => mention.definition == wanted.definition,
            (None, Kind::Register) => {
                routine.is_some_and(|routine| touches(routine.whole, mention.span.start))
                    && mention.kind == Kind::Register
                    && self.text(mention.span) == self.text(wanted.span)
            }
            _ => false,
        };
        let reference = |mention: &Mention| Reference {
            place: self.place(mention.span),
            is_declaration: Some(mention.span) == declared,
        };
        self.mentions.iter().filter(is_same).map(reference).collect()
    }

    /// What the source itself declares, in its order.
    pub fn outline(&self) -> Vec<Declaration> {
        let top_level = self.definitions.iter().take_while(|definition| definition.owner.is_none());
        let mut outline: Vec<_> = top_level.map(|definition| self.outlined(definition)).collect();
        for definition in self.definitions.iter().filter(|definition| definition.kind != Kind::Parameter) {
            if let Some(owner) = definition.owner {
                outline[owner].members.push(self.outlined(definition));
            }
        }
        outline.retain(|declaration| self.place(declaration.name).file == 0);
        for declaration in &mut outline {
            declaration.members.sort_by_key(|member| member.name.start);
        }
        outline
    }

    fn outlined(&self, definition: &Definition) -> Declaration {
        let rest = self.text(Span { start: definition.name.end, ..definition.heading });
        let words: Vec<_> = rest[..rest.floor_char_boundary(MAX_DETAIL_BYTES)].split_whitespace().collect();
        let detail = words.join(" ").trim_end_matches([';', ':']).to_owned();
        Declaration {
            kind: definition.kind,
            name: definition.name,
            detail,
            whole: definition.whole,
            members: Vec::new(),
        }
    }

    pub(super) fn mention_in(&self, file: usize, offset: u32) -> Option<Mention> {
        let file = self.files.get(file).filter(|file| offset as usize <= file.text.len())?;
        self.mention_at(file.base + offset)
    }

    /// What the word at `offset` of the source means. The tree lacks a statement that has a mistake, so there the
    /// word is looked up by its spelling.
    pub(super) fn meaning_at(&self, offset: u32) -> Option<Mention> {
        self.mention_at(self.in_source(offset)?).or_else(|| {
            let mut near = self.code_before(offset + 1).take(2);
            let span = near.find(|token| token.kind == TokenKind::Name && touches(token.span, offset))?.span;
            let word = self.text(span);
            match self.visible_at(offset).find(|(_, definition)| self.text(definition.name) == word) {
                Some((id, definition)) => Some(Mention { span, kind: definition.kind, definition: Some(id) }),
                None => Some(Mention { span, kind: Kind::by_spelling(word)?, definition: None }),
            }
        })
    }
}
