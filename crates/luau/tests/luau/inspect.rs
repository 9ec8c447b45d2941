//! Measuring, annotating and stripping chunks, and telling what a wrong file is.

use lasm_luau::{Chunk, Constant, Instruction, Lines, Opcode, Proto, Section, StringRef, StripOptions, Types, Version};

fn sample() -> Chunk {
    let mut proto = Proto::default();
    Instruction::new(Opcode::Nop).append_to(&mut proto.code);
    Instruction::abc(Opcode::Return, 0, 1, 0).append_to(&mut proto.code);
    proto.constants = vec![Constant::Number(-1.0), Constant::String(StringRef(3)), Constant::String(StringRef(4))];
    (proto.name, proto.lines) = (StringRef(1), Some(Lines::new(&[1, 2])));
    (proto.types, proto.tail) = (Some(Types::Malformed(vec![0, 0x80, 0x80])), vec![9]);
    let mut chunk = Chunk::new(Version::V13);
    chunk.strings = [&b"name"[..], b"not\nused", b"line\n", b"line\n"].map(Vec::from).to_vec();
    (chunk.protos, chunk.main, chunk.tail) = (vec![proto.clone(), proto], 1, vec![7, 7]);
    chunk
}

#[test]
fn sizes_add_up_and_offsets_lead_to_the_words() {
    let bytes = lasm_luau::write(&sample()).unwrap();
    let (_, sizes) = lasm_luau::measure(&bytes).unwrap();
    assert_eq!(Section::ALL.iter().map(|&section| sizes.section(section)).sum::<usize>(), bytes.len());
    assert_eq!((sizes.section(Section::Ignored), sizes.section(Section::Code)), (4, 18));
    let [first, second] = sizes.functions() else { panic!("{sizes:?}") };
    assert_eq!(first.offset() + first.total(), second.offset());
    assert_eq!(bytes[second.word_offset(1)], Opcode::Return.number());
}

#[test]
fn annotations_cover_the_bytes_without_gaps_however_they_are_damaged() {
    let whole = lasm_luau::write(&sample()).unwrap();
    let changed = |at: usize, byte: u8| [&whole[..at], &[byte], &whole[at + 1..]].concat();
    for bytes in (0..whole.len()).flat_map(|at| [whole[..at].to_vec(), changed(at, 0), changed(at, 0xFF)]) {
        let mut end = 0;
        let read = lasm_luau::annotate(&bytes, |field| {
            assert!(field.range.start == end && !field.range.is_empty() && !field.meaning.contains(char::is_control));
            end = field.range.end;
        });
        assert_eq!(read, lasm_luau::read(&bytes).map(drop));
        assert!(read.is_err() || end == bytes.len());
    }
}

#[test]
fn strip_keeps_each_used_string_once() {
    let mut chunk = sample();
    lasm_luau::strip(&mut chunk, StripOptions::default());
    assert_eq!(chunk.strings, [b"line\n"]);
    assert_eq!(chunk.protos[1].constants[2], Constant::String(StringRef(1)));
    let (_, sizes) = lasm_luau::measure(&lasm_luau::write(&chunk).unwrap()).unwrap();
    assert_eq!((sizes.section(Section::Ignored), sizes.section(Section::Lines)), (0, 2));
}

#[test]
fn a_chunk_that_was_saved_as_text_is_recognized() {
    let bytes = lasm_luau::write(&sample()).unwrap();
    let widen = |order: fn(u16) -> [u8; 2]| bytes.iter().flat_map(|&byte| order(byte.into())).collect::<Vec<_>>();
    let with_crlf = bytes.iter().flat_map(|&byte| if byte == b'\n' { vec![b'\r', byte] } else { vec![byte] });
    let cases = [
        ([&[0xFF, 0xFE], &widen(u16::to_le_bytes)[..]].concat(), "saved as UTF-16"),
        ([&[0xFE, 0xFF], &widen(u16::to_be_bytes)[..]].concat(), "saved as UTF-16"),
        (widen(u16::to_le_bytes), "saved as UTF-16"),
        (format!("\u{FEFF}{}", String::from_utf8_lossy(&bytes)).into_bytes(), "saved as UTF-8"),
        (with_crlf.collect(), "CRLF"),
        (b"\x1BLuaT\0".to_vec(), "PUC Lua 5.4"),
        (b"\x1F\x8B\x08".to_vec(), "gzip"),
        (b"print(1)".to_vec(), "but text"),
    ];
    for (bytes, what) in cases {
        let error = lasm_luau::read(&bytes).unwrap_err();
        assert!(error.reason().contains(what), "{what}: {error}");
    }
}
