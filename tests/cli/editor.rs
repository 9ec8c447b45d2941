//! `lasm fmt` and `lasm lsp` as commands. Their libraries have the tests of what they do.

use std::fs;
use std::path::Path;

use crate::support::{Scratch, assert_has};

const MESSY: &str = "function main( ) RETURN R0,0 ; end";
const TIDY: &str = "function main()\n    RETURN R0, 0;\nend\n";

#[test]
fn files_are_formatted_in_place_but_for_those_with_syntax_errors() {
    let broken = "function  main( RETURN";
    let scratch =
        Scratch::with(&[("src/a.lasm", MESSY), ("src/b.lasm", broken), ("src/c/d.lasm", MESSY), ("src/e.txt", MESSY)]);
    scratch.lasm("fmt src").fails(&["b.lasm:1:"]);
    let texts = ["a.lasm", "b.lasm", "c/d.lasm", "e.txt"].map(|name| scratch.read(&format!("src/{name}")));
    assert_eq!(texts, [TIDY, broken, TIDY, MESSY].map(str::as_bytes));
}

#[test]
fn a_formatted_file_is_not_written_again() {
    let scratch = Scratch::with(&[("a.lasm", TIDY)]);
    let long_ago = std::time::UNIX_EPOCH;
    fs::File::options().write(true).open(scratch.path("a.lasm")).unwrap().set_modified(long_ago).unwrap();
    scratch.lasm("fmt a.lasm").quiet();
    assert_eq!(fs::metadata(scratch.path("a.lasm")).unwrap().modified().unwrap(), long_ago);
}

#[cfg(unix)]
#[test]
fn a_link_stays_a_link_and_its_file_keeps_its_mode() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let scratch = Scratch::with(&[("real.lasm", MESSY)]);
    fs::set_permissions(scratch.path("real.lasm"), fs::Permissions::from_mode(0o640)).unwrap();
    symlink("real.lasm", scratch.path("link.lasm")).unwrap();
    scratch.lasm("fmt link.lasm").quiet();
    assert_eq!(scratch.read("real.lasm"), TIDY.as_bytes());
    assert!(scratch.path("link.lasm").is_symlink());
    assert_eq!(fs::metadata(scratch.path("real.lasm")).unwrap().permissions().mode() & 0o777, 0o640);
}

#[test]
fn check_points_at_the_first_change_and_writes_nothing() {
    let scratch = Scratch::with(&[("a.lasm", MESSY), ("b.lasm", TIDY), ("c.lasm", &TIDY.replacen('\n', "\r\n", 1))]);
    scratch.lasm("fmt --check b.lasm").quiet();
    let done = scratch.lasm("fmt --check .").fails(&["not formatted", "a.lasm:1:15", "line ends are mixed"]);
    assert!(done.stdout.is_empty() && !done.stderr.contains("b.lasm"));
    assert_eq!(scratch.read("a.lasm"), MESSY.as_bytes());
}

#[test]
fn standard_input_goes_to_standard_output() {
    let scratch = Scratch::with(&[]);
    for (line, source) in [("fmt -", MESSY), ("fmt", MESSY), ("fmt -", TIDY)] {
        assert_eq!(scratch.pipe(line, source).text(), TIDY);
    }
    assert_eq!(scratch.pipe("fmt -", b"-- caf\xE9 \r\n").bytes(), b"-- caf\xE9\r\n");
    assert!(scratch.pipe("fmt -", "let = ;").fails(&["<stdin>:1:5"]).stdout.is_empty());
}

#[test]
fn the_examples_are_formatted() {
    let examples = Path::new(env!("CARGO_MANIFEST_DIR")).join("examples/lasm");
    let scratch = Scratch::with(&[]);
    crate::support::Done::of(scratch.command(["fmt", "--check"]).arg(examples), b"").quiet();
}

#[test]
fn the_status_of_the_server_tells_whether_it_was_shut_down() {
    let message = |fields: &str| format!("Content-Length: {}\r\n\r\n{{{fields}}}", fields.len() + 2);
    let [initialize, shutdown, exit] =
        [r#""id":1,"method":"initialize","params":{}"#, r#""id":2,"method":"shutdown""#, r#""method":"exit""#]
            .map(message);
    let scratch = Scratch::with(&[]);
    let answers = scratch.pipe("lsp --stdio", format!("{initialize}{shutdown}{exit}")).text();
    assert_has(&answers, &[r#""hoverProvider":true"#, r#""id":2,"result":null"#]);
    scratch.pipe("lsp", format!("{initialize}{exit}")).fails(&["shutdown"]);
}
