//! Diagnostics for programs: one JSON object a line. docs/cli.md gives the fields.

use lasm_base::{Diagnostic, Location};
use serde_json::{Value, json};

pub(super) fn render(input: Option<&str>, diagnostic: &Diagnostic) -> String {
    let mut object = located(input, &diagnostic.message, &diagnostic.location);
    object["severity"] = diagnostic.severity.to_string().into();
    object["code"] = diagnostic.code.into();
    object["help"] = diagnostic.help.as_deref().into();
    object["notes"] = diagnostic.notes.iter().map(|note| located(input, &note.message, &note.location)).collect();
    format!("{object}\n")
}

fn located(input: Option<&str>, message: &str, location: &Location) -> Value {
    match location {
        Location::Text(place) => json!({
            "message": message,
            "file": place.file,
            "line": place.line,
            "column": place.column,
            "length": place.excerpt[place.highlight.clone()].chars().count(),
            "source": place.excerpt,
        }),
        Location::Binary { offset, function } => {
            json!({ "message": message, "file": input, "offset": offset, "function": function })
        }
        Location::Instruction(place) => json!({
            "message": message,
            "file": input,
            "offset": place.offset,
            "function": place.function,
            "function_index": place.function_index,
            "pc": place.pc,
            "source": place.text,
        }),
        _ => json!({ "message": message, "file": input }),
    }
}
