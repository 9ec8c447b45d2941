//! Files as people save them give what a clean file does, or a message that names the cause.

use lasm_reggie::{Lua, Opcode, assemble, compile, compile_file, disassemble, write};

use crate::support::{RETURN_AD, cases, outcome};

/// `clean` with each kind of line end, in each encoding, with and without a byte order mark and a last newline.
fn ways_of_saving(clean: &str) -> Vec<Vec<u8>> {
    let units = |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect();
    let mut ways = Vec::new();
    for (ending, mark) in ["\n", "\r\n", "\r"].into_iter().flat_map(|ending| [(ending, ""), (ending, "\u{FEFF}")]) {
        for body in [clean, clean.trim_end()] {
            let text = format!("{mark}{}", body.replace('\n', ending));
            ways.extend([units(&text, u16::to_le_bytes), units(&text, u16::to_be_bytes), text.into_bytes()]);
        }
    }
    ways
}

fn message(content: &[u8]) -> String {
    compile_file("@x.lua", content).unwrap_err().message().to_owned()
}

#[test]
fn lua_is_the_same_however_it_was_saved() {
    let clean = "#!/usr/bin/env lua\n-- é\nlocal text = [[é\nb]]\nreturn text\n";
    let expected = write(&compile_file("@x.lua", clean).unwrap());
    for saved in ways_of_saving(clean) {
        assert_eq!(write(&compile_file("@x.lua", &saved).unwrap()), expected, "{saved:?}");
    }
}

#[test]
fn assembly_is_the_same_however_it_was_saved() {
    let clean = format!("; é\nconst_S \"é\"\nwrap_S\n{RETURN_AD}");
    let expected = write(&assemble("x.rasm", &clean, &Default::default()).unwrap());
    for saved in ways_of_saving(&clean) {
        assert_eq!(write(&assemble("x.rasm", &saved, &Default::default()).unwrap()), expected, "{saved:?}");
    }
}

#[test]
fn a_dump_may_follow_a_first_line() {
    let dump = write(&compile("=dumped", "return 1").unwrap());
    for line in ["#!reggie\n", "#!reggie\r\n"] {
        assert_eq!(write(&compile_file("@x", [line.as_bytes(), &dump].concat()).unwrap()), dump);
    }
}

#[test]
fn a_code_page_is_kept_in_lua_strings_and_named_elsewhere() {
    let mut lua = Lua::sandbox();
    let function = lua.load_chunk(&compile_file("@x.lua", b"-- caf\xE9\nreturn ('\xE9'):byte()").unwrap()).unwrap();
    assert_eq!(lua.call::<u8>(function, ()).unwrap(), 0xE9);
    let named = message(b"caf\xE9 = 1");
    assert!(named.starts_with("x.lua:1: '=' expected near '\u{FFFD}' (") && named.contains("code page"), "{named}");
    assert!(
        assemble("x.rasm", b"const_S \"\xE9\"", &Default::default()).unwrap_err().to_string().contains("code page")
    );
}

#[test]
fn only_a_file_has_its_stray_characters_named() {
    let lua = "x.lua:1: unexpected symbol near '\u{FFFD}'";
    assert_eq!(message("x = “a”".as_bytes()), format!("{lua} (this is a typographic quote; type `\"` instead)"));
    assert_eq!(message("x = π".as_bytes()), format!("{lua} (Lua takes 'π' only in strings and comments)"));
    assert_eq!(message(b"x = = '\xE9'"), "x.lua:1: unexpected symbol near '='");
    assert_eq!(compile("@x.lua", "x = “a”").unwrap_err().message(), lua);
}

#[test]
fn an_encoding_that_is_not_read_is_named() {
    assert!(message(b"\xFF\xFE\0\0x\0\0\0").contains("UTF-32"));
    assert!(message(b"\0\0\xFE\xFF\0\0\0x").contains("UTF-32"));
    assert!(message(b"\xFF\xFEx\0=").contains("not valid UTF-16"));
}

#[test]
fn word_processors_get_a_suggestion() {
    for (text, place) in [("const_S “a”", "1:9"), ("const_S ‘a’", "1:9"), ("const_S \"a”", "1:11")] {
        assert_eq!(
            outcome(text),
            format!("case:{place}: error: this is a typographic quote\n  help: type `\"` instead")
        );
    }
    assert!(outcome("const_I\u{A0}1").starts_with("case:1:8: error: this is a no-break space\n  help: "));
}

#[test]
fn a_mnemonic_in_the_wrong_case_gets_a_suggestion() {
    let listings: String =
        cases().iter().map(|(_, _, text)| disassemble(&assemble("case", text, &Default::default()).unwrap())).collect();
    let mut mnemonics: Vec<_> =
        listings.lines().map(str::trim).filter(|line| Opcode::from_name(line).is_some()).collect();
    mnemonics.extend(["lda_ExtRD3", "jmpN", "fn_end", ".vararg"]);
    mnemonics.sort_unstable();
    mnemonics.dedup();
    for meant in mnemonics {
        for typed in [meant.to_lowercase(), meant.to_uppercase()].into_iter().filter(|typed| typed != meant) {
            assert!(outcome(&typed).ends_with(&format!("did you mean `{meant}`?")), "{}", outcome(&typed));
        }
    }
}
