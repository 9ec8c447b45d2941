//! Guesses at what was meant.

use crate::limits::MAX_NAME_BYTES;

/// The candidate that `name` is most likely a slip for: the same but for case, or a few edits away.
///
/// ```
/// assert_eq!(lasm_base::internals::closest("LAODN", ["LOADK", "LOADN"]), Some("LOADN"));
/// assert_eq!(lasm_base::internals::closest("banana", ["LOADK", "LOADN"]), None);
/// ```
pub fn closest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    if name.len() > MAX_NAME_BYTES {
        return None;
    }
    let lower = name.to_lowercase();
    let allowed = (name.len() + 1) / 3;
    candidates
        .into_iter()
        .filter(|candidate| *candidate != name && candidate.len().abs_diff(name.len()) <= allowed)
        .map(|candidate| (strsim::osa_distance(&lower, &candidate.to_lowercase()), candidate))
        .filter(|&(distance, _)| distance <= allowed)
        .min()
        .map(|(_, candidate)| candidate)
}

/// For a character that word processors put in place of ASCII: its name, and what to type instead.
pub fn plain_spelling(character: char) -> Option<(&'static str, &'static str)> {
    Some(match character {
        '“' | '”' | '„' | '«' | '»' => ("a typographic quote", "\""),
        '‘' | '’' | '‚' => ("a typographic quote", "'"),
        '\u{A0}' | '\u{202F}' | '\u{2007}' => ("a no-break space", " "),
        '\u{200B}' | '\u{FEFF}' => ("an invisible space", " "),
        '–' | '−' => ("a typographic dash", "-"),
        '—' => ("a typographic dash", "--"),
        '…' => ("an ellipsis character", "..."),
        '；' => ("a full-width semicolon", ";"),
        '，' => ("a full-width comma", ","),
        _ => return None,
    })
}
