//! Diagnostics for people, with the source line under each.

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use lasm_base::internals::UNDECODABLE;
use lasm_base::{Diagnostic, InstructionPlace, Location};

/// `diagnostic` with colour codes, which the stream that it is written to drops where they are not wanted.
pub(super) fn render(input: Option<&str>, diagnostic: &Diagnostic) -> String {
    let level = if diagnostic.is_error() { Level::ERROR } else { Level::WARNING };
    let mut title = level.primary_title(printable(&diagnostic.message));
    if let Some(code) = diagnostic.code {
        title = title.id(code);
    }
    let mut groups = Vec::new();
    let mut group = point_at(Group::with_title(title), input, &diagnostic.location);
    for note in &diagnostic.notes {
        let message = printable(&note.message);
        if note.location == Location::Whole {
            group = group.element(Level::NOTE.message(message));
        } else {
            let next = point_at(Group::with_title(Level::NOTE.secondary_title(message)), input, &note.location);
            groups.push(std::mem::replace(&mut group, next));
        }
    }
    groups.push(group.elements(diagnostic.help.iter().map(|help| Level::HELP.message(printable(help)))));
    Renderer::styled().render(&groups) + "\n\n"
}

fn point_at<'a>(group: Group<'a>, input: Option<&str>, location: &Location) -> Group<'a> {
    let origin = |name: &str| Origin::path(one_line(name));
    match (location, input) {
        (Location::Text(place), _) => {
            let offset = |at: usize| printable(&place.excerpt[..at]).len();
            let highlight = offset(place.highlight.start)..offset(place.highlight.end);
            let line = Snippet::source(printable(&place.excerpt)).line_start(place.line as usize);
            let line = line.annotation(AnnotationKind::Primary.span(highlight));
            let (number, column) = (place.line as usize, place.column as usize);
            if place.excerpt[..place.highlight.start].chars().count() + 1 == column {
                return group.element(line.path(one_line(&place.file)));
            }
            // The excerpt of a long line starts in its middle, so the column cannot be left to the renderer.
            group.element(origin(&place.file).line(number).char_column(column)).element(line)
        }
        (Location::Binary { offset, function }, Some(input)) => {
            let function = function.as_ref().map(|function| format!(", in {function}")).unwrap_or_default();
            group.element(origin(&format!("{input}: byte offset {offset}{function}")))
        }
        (Location::Instruction(place), Some(input)) => {
            let InstructionPlace { offset, function, pc, text, .. } = place;
            // A snippet would have its word taken for a line, and put after the file's name.
            let instruction = Level::INFO.no_name().message(format!("word {pc}: {}", one_line(text)));
            group.element(origin(&format!("{input}: byte offset {offset}, in {function}"))).element(instruction)
        }
        (_, Some(input)) => group.element(origin(input)),
        (_, None) => group,
    }
}

/// `text` with a visible stand-in for each character that a terminal would act on. Tabs and line feeds stay.
pub(crate) fn printable(text: &str) -> String {
    const CONTROL_PICTURES: u32 = 0x2400;
    let stand_in = |character: char| match character {
        '\t' | '\n' => character,
        '\0'..='\x1F' => char::from_u32(CONTROL_PICTURES + character as u32).unwrap_or(char::REPLACEMENT_CHARACTER),
        '\x7F'..='\u{9F}' | '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}' | UNDECODABLE => {
            char::REPLACEMENT_CHARACTER
        }
        _ => character,
    };
    text.chars().map(stand_in).collect()
}

/// As [`printable`], with a stand-in for line feeds too.
pub(crate) fn one_line(text: &str) -> String {
    printable(text).replace('\n', "␊")
}

#[cfg(test)]
mod tests {
    use lasm_base::{Source, Span};

    use super::*;

    fn plain(diagnostic: &Diagnostic) -> String {
        anstream::adapter::strip_str(&render(Some("in.bin"), diagnostic)).to_string()
    }

    #[test]
    fn a_diagnostic_shows_its_line_notes_and_help() {
        let source = Source::new("a.lasm", "macro m!()\n  MOVE R0, x;\nend\nm!;\n");
        let diagnostic = Diagnostic::error("no `x`")
            .at(source.place(Span::new(22, 23)))
            .with_note("in this call", source.place(Span::new(29, 31)))
            .with_help("try `y`");
        let text = plain(&diagnostic);
        for part in ["error: no `x`\n", "a.lasm:2:12\n", "2 |   MOVE R0, x;\n", "a.lasm:4:1\n", "help: try `y`"] {
            assert!(text.contains(part), "{part:?} is not in\n{text}");
        }
    }

    #[test]
    fn the_column_is_true_in_a_long_line() {
        let line = format!("{}x", " ".repeat(5000));
        let place = Source::new("a", &line).place(Span::new(5000, 5001));
        assert!(plain(&Diagnostic::error("e").at(place)).contains("a:1:5001\n"));
    }

    #[test]
    fn control_characters_stay_text() {
        let place = Source::new("\x1B[2J", "\x07\u{9B} x").place(Span::new(4, 5));
        let text = plain(&Diagnostic::error("\x1B[31m").at(place));
        assert!(text.contains("error: ␛[31m") && text.contains("␛[2J:1:4") && text.contains("␇\u{FFFD} x"), "{text}");
    }

    #[test]
    fn a_place_in_a_binary_has_its_offset_and_function() {
        let location = Location::Binary { offset: 17, function: Some("f".into()) };
        assert!(plain(&Diagnostic::error("e").at(location)).contains("in.bin: byte offset 17, in f"));
    }
}
