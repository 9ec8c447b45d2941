//! Source files as people save and type them, in each of the four languages.

use crate::support::{Done, Scratch};

struct Language {
    extension: &'static str,
    /// What is called with the file. It writes the whole result to standard output.
    command: &'static str,
    /// A program with `café` in a comment, and `"thé"` as a string on its third line.
    source: &'static str,
    /// A mnemonic on that line, as it is and in the wrong case.
    mnemonic: Option<[&'static str; 2]>,
}

const LANGUAGES: [Language; 4] = [
    Language {
        extension: "lasm",
        command: "asm -o -",
        source: "-- café\nfunction main()\n    LOADK R0, \"thé\";\n    RETURN R0, 1;\nend\n",
        mnemonic: Some(["LOADK", "loadk"]),
    },
    Language {
        extension: "j",
        command: "asm -o -",
        source: ".class A ; café\n.super B\n.sourcefile \"thé\"\n.end class\n",
        mnemonic: Some([".sourcefile", ".SourceFile"]),
    },
    Language {
        extension: "rasm",
        command: "run --print",
        source: "; café\n\nconst_S \"thé\"\nwrap_S\nstr_RD0\nconst_I 1\nstr_vc\nret\n",
        mnemonic: Some(["const_S", "const_s"]),
    },
    Language { extension: "luau", command: "compile -o -", source: "-- café\n\nreturn \"thé\"\n", mnemonic: None },
];

impl Language {
    fn call(&self, bytes: impl AsRef<[u8]>) -> Done {
        self.call_on(&format!("a.{}", self.extension), bytes)
    }

    fn call_on(&self, path: &str, bytes: impl AsRef<[u8]>) -> Done {
        let scratch = Scratch::with(&[]);
        scratch.write(path, bytes);
        Done::of(scratch.command(self.command.split(' ')).arg(path), b"")
    }

    fn result(&self) -> Vec<u8> {
        let result = self.call(self.source).bytes();
        assert!(result.windows(4).any(|window| window == "thé".as_bytes()), "{}", self.extension);
        result
    }

    /// Checks that `source` fails at its third line, with `parts` in the message.
    #[track_caller]
    fn refuses(&self, source: impl AsRef<[u8]>, parts: &[&str]) {
        self.call(source).fails(&[&[&*format!("a.{}:3:", self.extension)], parts].concat());
    }
}

/// `text` in every mix of encoding, byte order mark and line end, with and without its last line end.
fn savings(text: &str) -> Vec<Vec<u8>> {
    let mut all = Vec::new();
    for (mark, end) in ["", "\u{FEFF}"].into_iter().flat_map(|mark| ["\n", "\r\n", "\r"].map(|end| (mark, end))) {
        for text in [text, text.trim_end()].map(|text| format!("{mark}{}", text.replace('\n', end))) {
            all.extend([u16::to_le_bytes, u16::to_be_bytes].map(|order| text.encode_utf16().flat_map(order).collect()));
            all.push(text.into_bytes());
        }
    }
    all
}

/// `text` with `word` as Windows-1252 has it.
fn in_code_page(text: &str, word: &str) -> Vec<u8> {
    let (before, after) = text.split_once(word).unwrap();
    before.bytes().chain(word.chars().map(|character| character as u8)).chain(after.bytes()).collect()
}

#[test]
fn every_encoding_and_line_end_gives_the_same_result() {
    for language in LANGUAGES {
        let clean = language.result();
        for saved in savings(language.source) {
            assert_eq!(language.call(&saved).bytes(), clean, "{}", saved.escape_ascii());
        }
    }
}

#[test]
fn every_encoding_and_line_end_gives_the_same_message() {
    for language in LANGUAGES {
        let wrong = language.source.replace("\"thé\"", "\"thé\" ?");
        language.refuses(&wrong, &[]);
        let clean = language.call(&wrong).stderr;
        for saved in savings(&wrong) {
            assert_eq!(language.call(&saved).stderr, clean, "{}", saved.escape_ascii());
        }
    }
}

#[test]
fn a_path_may_have_spaces_accents_and_capitals() {
    for language in LANGUAGES {
        let path = format!("Mes programmes/été 2026.{}", language.extension.to_uppercase());
        assert_eq!(language.call_on(&path, language.source).bytes(), language.result());
    }
}

#[test]
fn a_code_page_works_in_a_comment_and_is_named_elsewhere() {
    for language in LANGUAGES {
        assert_eq!(language.call(in_code_page(language.source, "café")).bytes(), language.result());
        language.refuses(in_code_page(language.source, "thé"), &["legacy code page", "UTF-8"]);
    }
}

#[test]
fn utf_32_is_named() {
    for language in LANGUAGES {
        let text = format!("\u{FEFF}{}", language.source);
        let saved: Vec<_> = text.chars().map(u32::from).flat_map(u32::to_le_bytes).collect();
        language.call(saved).fails(&["UTF-32", "UTF-8"]);
    }
}

#[test]
fn colour_codes_are_named() {
    for language in LANGUAGES {
        language.call(format!("\x1B[2m{}", language.source)).fails(&["colour codes"]);
    }
}

#[test]
fn what_a_word_processor_puts_in_gets_a_suggestion() {
    for language in LANGUAGES {
        language.refuses(language.source.replace("\"thé\"", "“thé”"), &["typographic quote", "`\"`"]);
        let spaced = language.source.replace(" \"thé", "\u{A0}\"thé");
        if language.extension == "j" {
            // Krakatau takes any white space.
            assert_eq!(language.call(spaced).bytes(), language.result());
        } else {
            language.refuses(spaced, &["no-break space"]);
        }
    }
}

#[test]
fn a_mnemonic_in_the_wrong_case_gets_a_suggestion() {
    for language in LANGUAGES {
        let Some([right, wrong]) = language.mnemonic else { continue };
        language.refuses(language.source.replace(right, wrong), &[&format!("did you mean `{right}`?")]);
    }
}
