//! Source as people save and type it: any encoding and line end, a word processor's marks, and the wrong case.

use lasm_jvm::{AssembleOptions, Location, declared_classes};

use crate::support::*;

/// `clean` with each kind of line end, with and without the last, and in each encoding.
fn ways_to_save(clean: &str) -> Vec<Vec<u8>> {
    let utf16 = |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect();
    let mut ways = Vec::new();
    for text in [clean, clean.strip_suffix('\n').unwrap()] {
        for text in ["\n", "\r\n", "\r"].map(|end| text.replace('\n', end)) {
            for text in [format!("\u{FEFF}{text}"), text] {
                ways.extend([utf16(&text, u16::to_le_bytes), utf16(&text, u16::to_be_bytes), text.into_bytes()]);
            }
        }
    }
    ways
}

/// The classes of `source`, or else all that is shown of its errors.
fn outcome(source: &[u8]) -> Result<Vec<Vec<u8>>, Vec<String>> {
    let shown = |error: &lasm_jvm::Diagnostic| match &error.location {
        Location::Text(place) => format!("{error} in {:?} at {:?}", place.excerpt, place.highlight),
        _ => error.to_string(),
    };
    match lasm_jvm::assemble("a.j", source, &AssembleOptions::default()) {
        Ok(assembly) => Ok(assembly.classes.into_iter().map(|class| class.bytes).collect()),
        Err(errors) => Err(errors.iter().map(shown).collect()),
    }
}

#[test]
fn every_way_of_saving_gives_the_same_classes() {
    let clean = format!("; café\n{EVERYTHING}.class B\t\n.super A ; the last line\n");
    let (wanted, headers) = (outcome(clean.as_bytes()).unwrap(), declared_classes(&clean));
    assert_eq!(headers.len(), wanted.len());
    for source in ways_to_save(&clean) {
        assert!(outcome(&source).unwrap() == wanted && declared_classes(&source) == headers);
    }
}

#[test]
fn every_way_of_saving_gives_the_same_messages() {
    let endings = [
        "",
        "|.super",
        "|.super \t",
        "|.super ; nothing",
        "|.super B|.field f|.sourcefile 'open",
        "|.super B|.sourcefile 'open\\|.sourcefile 'a\\q'",
        "|.super B|.method m : d|.code stack 1|bipush|goto Lnowhere",
        "|.super B|.method m : d|.code stack 1 locals 1|tableswitch 0|L0",
        "|.super B|.innerclasses|.end",
    ];
    for ending in endings {
        let clean = format!(".class A{ending}|").replace('|', "\n");
        let wanted = outcome(clean.as_bytes()).unwrap_err();
        for source in ways_to_save(&clean) {
            assert_eq!(outcome(&source).unwrap_err(), wanted, "{}", source.escape_ascii());
        }
    }
}

#[test]
fn bytes_of_a_code_page_are_allowed_in_comments_only() {
    let with = |line: &[u8]| outcome(&[b".class A\r\n.super B\r\n", line].concat());
    assert_eq!(with(b"; caf\xE9").unwrap(), with(b"").unwrap());
    let lines: [&[u8]; 4] =
        [b".sourcefile 'caf\xE9'", b".sourcefile caf\xE9", b".sourcefile\xA0a", b".sourcefile \x93a\x94"];
    for line in lines {
        has(&with(line).unwrap_err().concat(), "legacy code page");
    }
}

#[test]
fn a_carriage_return_among_line_feeds_is_text_or_is_named() {
    same(&class(".sourcefile 'a\rb' ; c\rd"), &class(r".sourcefile 'a\rb'"));
    refused(&code("nop\rnop"), "this line has a carriage return");
}

#[test]
fn the_marks_of_a_word_processor_work_or_get_a_suggestion() {
    same(&code("\u{A0}\u{A0}bipush\u{A0}1\u{202F}; one"), &code("bipush 1"));
    for line in ["ldc “a b”", "ldc ‘a’", "ldc \"a – b”", "ldc “a\"", "ldc String “a”", "new “A”"]
    {
        refused(&code(line), "this has a typographic quote; type");
    }
    refused(&code("bipush –1"), "this has a typographic dash; type `-`");
    refused(&code("ldc 'a'\u{200B}"), "an invisible space");
    refused(&class(".method m \u{200B}: d|.end method"), "an invisible space");
}

#[test]
fn each_directive_in_capitals_is_one_mistake_with_a_suggestion() {
    let text = format!("{EVERYTHING}{}", class(".method m : d|.limit stack 1|.noimplicitstackmap|.end method"));
    let starts = text.match_indices('.').map(|(at, _)| at).filter(|&at| at == 0 || text[..at].ends_with([' ', '\n']));
    let mut count = 0;
    for at in starts {
        let directive = text[at..].split([' ', '\n', '|']).next().unwrap();
        let changed = format!("{}{}{}", &text[..at], directive.to_uppercase(), &text[at + directive.len()..]);
        refused(&changed, &format!("did you mean `{directive}`?"));
        count += 1;
    }
    assert!(count > 100);
    refused(&class(".method m : d|.Limit stack 1|.end method"), "did you mean `.limit`?");
}

#[test]
fn other_words_in_the_wrong_case_get_a_suggestion() {
    refused(&code("IADD"), "did you mean `iadd`?");
    refused(&code("La: wide Iload 1"), "did you mean `iload`?");
    refused(&code("La: lookupswitch|Default : La"), "did you mean `default`?");
    refused(&code("La:|.catch A FROM La to La using La"), "did you mean `from`?");
    refused(&class(".method m : d|.end Method"), "did you mean `method`?");
    refused(&code("nop").replace("stack", "Stack"), "did you mean `stack`?");

    let (text, mut options) = (class(".method m : ()V|RETURN|.end method"), AssembleOptions::default());
    options.frames = true;
    one_error(assemble_with(&text, &options), &text, "did you mean `return`?");
}
