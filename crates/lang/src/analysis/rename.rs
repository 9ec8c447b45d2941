//! Renaming, checked by doing it: the renamed program is resolved again, and each name must still mean what it meant.

use lasm_base::{Diagnostic, Diagnostics};

use super::index::{Analysis, Kind, Mention, Place};
use crate::conventions::MAIN_NAMES;
use crate::lex::{Lexer, TokenKind};
use crate::options::{AssembleOptions, Files};

impl Analysis {
    /// The places at which to write `new_name` in order to rename what is at `offset` of a file, or the reason why
    /// that would change the program. `options` are those that the analysis was made with.
    pub fn rename(
        &self,
        file: usize,
        offset: u32,
        new_name: &str,
        options: &AssembleOptions<'_>,
    ) -> Result<Vec<Place>, Diagnostics> {
        let refuse = |message: String| Err(Diagnostic::error(message).into());
        let Some(id) = self.mention_in(file, offset).and_then(|mention| mention.definition) else {
            return refuse("only a name that the program declares can be renamed".to_owned());
        };
        if !is_free_name(new_name) {
            return refuse(format!("`{}` cannot be a name", new_name.escape_debug()));
        }
        if self.has_gaps {
            return refuse(format!(
                "mend the errors in `{}` first, since they may hide a use of the name",
                self.files[0].name
            ));
        }
        if self.changes_main(id, new_name) {
            return refuse(
                "this would change which function is main; put `@main` before the main one first".to_owned(),
            );
        }
        let places: Vec<_> = self.references(file, offset).iter().map(|reference| reference.place).collect();
        let renamed = Renamed { analysis: self, places: &places, new_name, files: options.files };
        let after = Self::new(
            &self.files[0].name,
            renamed.text(0),
            &AssembleOptions { files: Some(&renamed), ..AssembleOptions::default() },
        )?;
        let meaning = |mention: &Mention| (mention.kind, mention.definition);
        if !self.mentions.iter().map(meaning).eq(after.mentions.iter().map(meaning)) {
            return refuse(format!("`{new_name}` already means something else where this name is used"));
        }
        Ok(places)
    }

    fn changes_main(&self, id: usize, new_name: &str) -> bool {
        let functions = || self.definitions.iter().filter(|found| found.kind == Kind::Function && found.body.is_some());
        let renamed = self.definitions[id].name;
        !self.has_marked_main
            && functions().count() > 1
            && functions().any(|function| function.name == renamed)
            && MAIN_NAMES.contains(&self.text(renamed)) != MAIN_NAMES.contains(&new_name)
    }
}

fn is_free_name(text: &str) -> bool {
    let token = Lexer::new(text, 0).next_token();
    let is_reserved = text == "_" || matches!(Kind::by_spelling(text), Some(Kind::Register | Kind::Import));
    token.kind == TokenKind::Name && token.span.range() == (0..text.len()) && !is_reserved
}

/// The files of an analysis as they would be after a renaming.
struct Renamed<'a> {
    analysis: &'a Analysis,
    /// In the order of the files and of their text.
    places: &'a [Place],
    new_name: &'a str,
    files: Option<&'a dyn Files>,
}

impl Renamed<'_> {
    fn text(&self, file: usize) -> String {
        let old = &self.analysis.files[file].text;
        let (mut new, mut copied) = (String::new(), 0);
        let first = self.places.partition_point(|place| place.file < file);
        for place in self.places[first..].iter().take_while(|place| place.file == file) {
            new.extend([&old[copied..place.span.start as usize], self.new_name]);
            copied = place.span.end as usize;
        }
        new + &old[copied..]
    }
}

impl Files for Renamed<'_> {
    fn read(&self, path: &str) -> Result<Vec<u8>, String> {
        let file = self.analysis.files.iter().position(|file| file.name == path);
        file.map(|file| self.text(file).into_bytes()).ok_or_else(|| "it was not included before".to_owned())
    }

    fn identity(&self, path: &str) -> String {
        self.files.map_or_else(|| path.to_owned(), |files| files.identity(path))
    }
}
