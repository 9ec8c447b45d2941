//! Every chunk that decodes comes back byte for byte, through the writer and through text.

use lasm_lang::{AssembleOptions, assemble, disassemble};
use lasm_luau::{Constant, Proto, Version, read, write};

use crate::arbitrary;
use crate::support::{build_with, compiled, compiled_chunks, unverified};

/// More rounds for a longer hunt: `ROUNDS=100 cargo test --release -p lasm-lang exactness`.
fn rounds(usual: u64) -> u64 {
    usual * std::env::var("ROUNDS").map_or(1, |factor| factor.parse().unwrap())
}

#[track_caller]
fn comes_back(bytes: &[u8], what: &str) {
    let chunk = read(bytes).unwrap();
    assert_eq!(write(&chunk).unwrap(), bytes, "{what}: written again");
    let text = disassemble(&chunk);
    match assemble("back.lasm", &text, &unverified()) {
        Ok(built) => {
            assert!(built.bytes == bytes, "{what}:\n{text}\ncomes back as\n{}", disassemble(&built.chunk));
            assert!(built.warnings.is_empty(), "{what}:\n{text}\n{}", built.warnings);
        }
        Err(errors) => panic!("{what}:\n{text}\n{errors}"),
    }
}

#[test]
fn the_output_of_every_compiler_comes_back_verified_and_in_silence() {
    for (name, bytes) in compiled_chunks() {
        let chunk = read(&bytes).unwrap();
        assert_eq!(format!("v{}", chunk.version), name.split('-').next().unwrap());
        let built = build_with(&disassemble(&chunk), &AssembleOptions::default());
        assert_eq!(built.bytes, bytes, "{name}");
        assert!(built.warnings.iter().all(|warning| warning.code == Some("experimental-class")), "{}", built.warnings);
    }
}

#[test]
fn any_model_reads_back_equal_and_comes_back_through_text() {
    for seed in 0..rounds(3000) {
        let chunk = arbitrary::chunk(seed);
        let bytes = write(&chunk).unwrap();
        assert_eq!(read(&bytes).unwrap(), chunk, "seed {seed}");
        comes_back(&bytes, &format!("seed {seed}"));
    }
}

#[test]
fn a_damaged_chunk_comes_back_or_is_refused_with_an_offset() {
    let (chunks, mut rng) = (compiled_chunks(), fastrand::Rng::with_seed(1));
    let mut decoded = 0;
    for round in 0..rounds(2000) {
        let mut bytes = rng.choice(&chunks).unwrap().1.clone();
        for _ in 0..rng.usize(1..4) {
            let at = rng.usize(..bytes.len());
            match rng.u8(..6) {
                0 => drop(bytes.splice(at..=at, [bytes[at] | 0x80, 0])),
                1 => bytes[at] ^= 1 << rng.u8(..8),
                2 => bytes[at] = rng.u8(..3),
                _ => bytes[at] = rng.u8(..),
            }
        }
        match read(&bytes) {
            Ok(_) => {
                comes_back(&bytes, &format!("round {round}"));
                decoded += 1;
            }
            Err(error) => assert!(error.offset() <= bytes.len(), "{error}"),
        }
    }
    assert!(decoded > rounds(500), "only {decoded} decoded");
}

#[test]
fn every_truncation_is_refused() {
    for (name, bytes) in compiled_chunks() {
        for length in 0..bytes.len() {
            let error = read(&bytes[..length]).expect_err(&name);
            assert!(error.offset() <= length, "{name}: {error}");
        }
    }
}

#[test]
fn odd_spellings_are_kept() {
    let chunk = [
        &[8, 3][..],
        &[0x81, 0x80, 0x00, 1, b'a'],
        &[0, 0x81, 0x80, 0x80, 0x80, 0x70],
        &[1, 0, 0, 7, 0],
        &[4, 0x80, 0x00, 0, 0],
        &[1, 22, 0, 1, 0],
        &[3, 1, 2, 9, 1, 0, 9, 5, 0x83, 0x00],
        &[0, 0, 0],
        &[200, 40, 9, 0xFF, 0xFF, 0xFF, 0xFF],
        &[2, 0, 0],
        &[0x80, 0x80, 0x80, 0x80, 0x80, 0x80, 0x00],
        b"tail",
    ]
    .concat();
    comes_back(&chunk, "a chunk with every oddity");
    let proto = &read(&chunk).unwrap().protos[0];
    assert_eq!(proto.constants, [Constant::Boolean(2), Constant::Integer(0), Constant::Integer(-3)]);
    assert_eq!((proto.vararg, proto.lines.as_ref().unwrap().get(0)), (true, Some(8)));
}

#[test]
fn a_stale_spelling_gives_way_to_the_value() {
    let mut chunk = read(&[3, 0, 0, 0x80, 0]).unwrap();
    chunk.main = 5;
    assert_eq!(write(&chunk).unwrap(), [3, 0, 0, 5]);
}

#[test]
fn the_writer_refuses_what_would_be_lost() {
    type Change = fn(&mut Proto);
    let changes: [(Change, &str); 4] = [
        (|proto| proto.flags = 1, "flags"),
        (|proto| proto.cost = 1, "cost"),
        (|proto| proto.tail = vec![1], "bytes after"),
        (|proto| proto.code.push(0), "line information"),
    ];
    for (change, reason) in changes {
        let mut chunk = compiled("v3");
        assert_eq!(chunk.version, Version::V3);
        change(&mut chunk.protos[0]);
        assert!(write(&chunk).unwrap_err().to_string().contains(reason));
    }
}
