//! `asm`, `dis`, `check` and `info` on JVM files.

use crate::archives::{unzip, zip};
use crate::support::{Done, Scratch, assert_has};

fn class(name: &str, superclass: &str) -> String {
    format!(".class {name}\n.super {superclass}\n.end class\n")
}

/// A class whose frames depend on what `Cat` and `Dog` have in common.
const MEETING: &str = "\
.version 52 0
.class Meeting
.super java/lang/Object
.method static m : (ILCat;LDog;)V
    .code
        aload_1
        iload_0
        ifeq Lmet
        pop
        aload_2
Lmet:   return
    .end code
.end method
";

fn pets() -> Scratch {
    Scratch::with(&[("m.j", MEETING), ("pets/cat.j", &class("Cat", "Pet")), ("pets/dog.j", &class("Dog", "Pet"))])
}

fn names(archive: &[u8]) -> Vec<String> {
    unzip(archive).into_iter().map(|(name, _)| name).collect()
}

#[test]
fn krakatau_s_command_lines_work() {
    let scratch = Scratch::with(&[("in.J", &(class("p/A", "B") + &class("C", "B"))), ("folder.jar/keep", "")]);
    scratch.lasm("asm --out=new/out.jar in.J").quiet();
    assert_eq!(names(&scratch.read("new/out.jar")), ["p/A.class", "C.class"]);
    scratch.lasm("asm in.J --out folder.jar").quiet();
    assert_eq!(scratch.files("folder.jar"), ["C.class", "keep", "p/A.class"]);

    scratch.lasm("dis -o all.j -r --no-short-code-attr new/out.jar").quiet();
    scratch.lasm("dis --roundtrip -o texts.zip new/out.jar").quiet();
    assert_eq!(names(&scratch.read("texts.zip")), ["p/A.j", "C.j"]);
    for input in ["all.j", "texts.zip"] {
        scratch.lasm(&format!("asm -o again.jar {input}")).quiet();
        assert_eq!(scratch.read("again.jar"), scratch.read("new/out.jar"));
    }
    scratch.lasm("asm -o one.class in.J").fails(&["more than one output"]);
    scratch.lasm("dis -o one.class new/out.jar").fails(&["more than one output"]);
    scratch.lasm("asm -o joined.j in.J").quiet();
    assert_eq!(
        scratch.read("joined.j"),
        [scratch.read("folder.jar/p/A.class"), scratch.read("folder.jar/C.class")].concat()
    );
}

#[test]
fn a_class_wipes_no_file_of_another_kind() {
    let files =
        [("A.j", &*class("A", "B")), ("notes.txt", "notes"), ("b.j", "notes"), ("empty", ""), ("x.class", "junk")];
    let scratch = Scratch::with(&files);
    for out in ["notes.txt", "b.j"] {
        scratch.lasm(&format!("asm -o {out} A.j")).fails(&[out, "is not a class file"]);
        assert_eq!(scratch.read(out), b"notes");
    }
    for out in ["empty", "x.class", "new.txt", "new.txt"] {
        scratch.lasm(&format!("asm -o {out} A.j")).quiet();
        assert_eq!(scratch.read(out), scratch.lasm("asm -o - A.j").bytes());
    }
}

#[test]
fn a_fresh_output_wins_over_a_stale_resource_in_any_order() {
    let scratch = Scratch::with(&[]);
    let texts = ["Old", "New"].map(|superclass| format!(".version 49 0\n{}", class("m/C", superclass)));
    let [old, new] = texts.each_ref().map(|text| scratch.pipe("asm -", text).bytes());
    let [old_text, new_text] = texts.map(String::into_bytes);
    let made = |line: &str| {
        let done = scratch.lasm(&format!("{line} -o out.jar"));
        assert!(done.status == 0 && done.stderr.contains("left out"), "{line}: {done:?}");
        unzip(&scratch.read("out.jar"))
    };
    for (folder, source) in [("first", "a.j"), ("last", "z.j")] {
        scratch.write(&format!("{folder}/{source}"), &new_text);
        scratch.write(&format!("{folder}/m/C.class"), &old);
        assert_eq!(made(&format!("asm {folder}")), [("m/C.class".to_owned(), new.clone())]);
    }
    let rows = [
        ("asm", ("m/C.class", &old[..]), ("m/C.j", &new_text[..]), &new),
        ("dis", ("m/C.j", &old_text[..]), ("m/C.class", &new[..]), &new_text),
    ];
    for (command, stale, input, fresh) in rows {
        for entries in [[stale, input], [input, stale]] {
            scratch.write("in.zip", zip(&entries));
            assert_eq!(made(&format!("{command} in.zip")), [(stale.0.to_owned(), fresh.clone())]);
        }
    }
}

#[test]
fn frames_go_by_a_source_and_not_by_its_stale_class() {
    let scratch = pets();
    scratch.write("pets/A.class", scratch.pipe("asm -", class("Cat", "Dog")).bytes());
    scratch.lasm("asm --frames m.j pets -o out.jar").quiet();
    assert_has(&scratch.lasm("dis out.jar").text(), &["stack_1 Object Pet"]);
}

#[test]
fn a_class_that_loses_its_place_in_an_archive_gets_a_warning() {
    let scratch = Scratch::with(&[]);
    let [a, b] = ["A", "B"].map(|name| scratch.pipe("asm -", class(name, "C")).bytes());
    scratch.write("boot.jar", zip(&[("BOOT-INF/classes/A.class", &a), ("BOOT-INF/classes/B.class", &b)]));
    scratch.write("a.jmod", [b"JM\x01\0", &zip(&[("classes/A.class", &a), ("classes/B.class", &b)])[..]].concat());
    for input in ["boot.jar", "a.jmod"] {
        let done = scratch.lasm(&format!("dis {input} -o {input}.d"));
        assert!(done.status == 0 && done.stderr.matches("loses its place").count() == 1, "{done:?}");
        assert_eq!(scratch.files(&format!("{input}.d")), ["A.j", "B.j"]);
    }
}

#[test]
fn only_a_folder_with_a_manifest_has_its_resources_copied_to_a_folder() {
    let scratch = Scratch::with(&[("app/A.j", &class("A", "B")), ("app/notes.txt", "notes")]);
    scratch.lasm("asm app -o plain").quiet();
    assert_eq!(scratch.files("plain"), ["A.class"]);
    scratch.write("app/META-INF/MANIFEST.MF", "Main-Class: A\n");
    for out in ["out", "app"] {
        scratch.lasm(&format!("asm app -o {out}")).quiet();
    }
    assert_eq!(scratch.files("out"), ["A.class", "META-INF/MANIFEST.MF", "notes.txt"]);
}

#[test]
fn a_lone_carriage_return_ends_no_line_among_line_feeds() {
    let scratch = Scratch::with(&[]);
    let text = ".class A ; one\rtwo\n.super B\n.sourcefile 'a\rb'\n";
    let wanted = scratch.pipe("asm -", text.replace('\r', "\\r")).bytes();
    for saved in [text.to_owned(), text.replace('\n', "\r\n")] {
        assert_eq!(scratch.pipe("asm -", &saved).bytes(), wanted);
        assert_eq!(scratch.pipe("asm - -o -", zip(&[("A.j", saved.as_bytes())])).bytes(), wanted);
    }
}

#[test]
fn pipes_work_in_both_directions() {
    let scratch = Scratch::with(&[]);
    let bytes = scratch.pipe("asm -", class("A", "B")).bytes();
    assert_eq!(scratch.pipe("dis -", &bytes).text(), format!(".version 49 0\n{}", class("A", "B")));
    let with_pets = format!("{}{}{MEETING}", class("Cat", "Pet"), class("Dog", "Pet"));
    scratch.pipe("asm --frames - -o out", with_pets).quiet();
    assert_has(&scratch.lasm("dis out/Meeting.class").text(), &["Object Pet"]);
}

#[test]
fn a_jar_keeps_its_manifest_resources_and_releases_through_text() {
    let scratch = Scratch::with(&[]);
    let [old, new] = ["B", "C"].map(|superclass| scratch.pipe("asm -", class("p/A", superclass)).bytes());
    let manifest = b"Multi-Release: true\n";
    let entries: [(_, &[u8]); 5] = [
        ("META-INF/MANIFEST.MF", manifest),
        ("META-INF/versions/11/p/A.class", &new),
        ("p/A.class", &old),
        ("p/BIG.CLASS", b"no class"),
        ("p/data.bin", b"\0\xFF"),
    ];
    scratch.write("in.jar", zip(&entries));
    for text in ["text", "text.zip"] {
        scratch.lasm(&format!("dis -r in.jar -o {text}")).quiet();
        scratch.lasm(&format!("asm {text} -o out.jar")).quiet();
        assert_eq!(unzip(&scratch.read("out.jar")), unzip(&scratch.read("in.jar")));
    }
}

#[test]
fn no_class_name_leads_outside() {
    let scratch = Scratch::with(&[]);
    let absolute = scratch.path("escaped").display().to_string().replace('\\', "/");
    for name in ["../x", "a/../../x", &absolute, "a\\u0000b"] {
        let bytes = scratch.pipe("asm -", class(&format!("'{name}'"), "B")).bytes();
        for out in ["deep/out", "deep/out.jar"] {
            scratch.pipe(&format!("asm - -o {out}"), class(&format!("'{name}'"), "B")).fails(&["error"]);
            scratch.pipe(&format!("dis - -o {out}"), &bytes).fails(&["error"]);
        }
    }
    assert_eq!(scratch.files(""), [""; 0]);
    scratch.pipe("asm - -o out", class("'a..b'", "B")).quiet();
    scratch.pipe("asm - -o out", class("[0]", "B")).quiet();
    assert_eq!(scratch.files("out"), ["a..b.class", "stdin.class"]);
    scratch.pipe("asm - -o new", class("[0]", "B") + &class("A", "B")).quiet();
    assert_eq!(scratch.files("new"), ["A.class", "stdin.class"]);
}

#[test]
fn a_file_with_mistakes_writes_nothing_and_the_others_go_on() {
    let bad = class("A", "B") + ".class C\n.super D\n.feild x I\n.sourcefile a.b\n";
    let scratch = Scratch::with(&[("a.j", &bad), ("b.j", &class("E", "B"))]);
    scratch.lasm("asm a.j b.j -o out").fails(&["a.j:6:1", "did you mean `.field`?", "a.j:7:13", ".sourcefile a.b"]);
    assert_eq!(scratch.files("out"), ["E.class"]);
    scratch.lasm("asm b.j -o b.j").fails(&["it is an input"]);

    scratch.write("in.jar", zip(&[("Cut.class", b"\xCA\xFE\xBA\xBE\0"), ("E.class/", &scratch.read("out/E.class"))]));
    scratch.lasm("dis in.jar -o texts").fails(&["in.jar!/Cut.class", "cut off"]);
    assert_eq!(scratch.files("texts"), ["E.j"]);
}

#[test]
fn frames_find_classes_among_the_inputs_and_on_the_class_path() {
    let scratch = pets();
    scratch.lasm("asm --frames m.j").fails(&["m.j:11:9", "class `Cat` is not found", "--classpath"]);
    scratch.lasm("asm pets -o lib/pets.jar").quiet();
    scratch.lasm("asm pets -o classes").quiet();
    let joined = std::env::join_paths(["pets", "classes"]).unwrap().into_string().unwrap();
    let sources = [
        "pets",
        "--classpath classes",
        "--classpath lib/pets.jar",
        "--classpath lib/*",
        &format!("--classpath {joined}"),
    ];
    for (number, source) in sources.iter().enumerate() {
        scratch.lasm(&format!("asm --frames -o out{number} m.j {source}")).quiet();
        assert_has(&scratch.lasm(&format!("dis out{number}/Meeting.class")).text(), &["stack_1 Object Pet"]);
    }
    scratch.lasm("asm --frames m.j --classpath nowhere.jar").fails(&["nowhere.jar", "class path"]);
}

#[test]
fn frames_see_the_classes_of_their_own_release() {
    let scratch = pets();
    scratch.write("pets/m.j", MEETING);
    scratch.write("pets/META-INF/versions/9/m.j", MEETING);
    scratch.write("pets/META-INF/versions/9/cat.j", class("Cat", "Dog"));
    scratch.lasm("asm --frames pets -o out").quiet();
    assert_has(&scratch.lasm("dis out/Meeting.class").text(), &["stack_1 Object Pet"]);
    assert_has(&scratch.lasm("dis out/META-INF/versions/9/Meeting.class").text(), &["stack_1 Object Dog"]);
}

#[test]
fn frames_find_classes_in_each_kind_of_jdk() {
    let scratch = pets();
    scratch.write("m.j", MEETING.replace("LCat;LDog;", "Lp/Cat;Lp/Dog;"));
    let [cat, dog] = ["p/Cat", "p/Dog"].map(|name| scratch.pipe("asm -", class(name, "Pet")).bytes());
    scratch.write("eight/jre/lib/rt.jar", zip(&[("p/Cat.class", &cat), ("p/Dog.class", &dog)]));
    let module = zip(&[("classes/p/Cat.class", &cat), ("classes/p/Dog.class", &dog)]);
    scratch.write("linked/jmods/java.base.jmod", [b"JM\x01\0", &module[..]].concat());
    scratch.write("linked/lib/modules", "not an image");

    let strings = b"\0p\0class\0Cat\0Dog\0";
    let record = |stem: u8, offset: usize| [0x10, 1, 0x18, stem, 0x20, 3, 0x28, offset as u8, 0x38, cat.len() as u8, 0];
    let records = [record(9, 0), record(13, cat.len())].concat();
    let words = [0xCAFE_DADA, 1 << 16, 0, 2, 2, records.len() as u32, strings.len() as u32, 0, 0, 0, 11];
    scratch.write(
        "image/lib/modules",
        [&words.map(u32::to_ne_bytes).concat(), &records, &strings[..], &cat, &dog].concat(),
    );

    for home in ["eight", "linked", "image"] {
        let mut command = scratch.command(["asm", "--frames", "m.j", "-o", "-"]);
        let bytes = Done::of(command.env("JAVA_HOME", scratch.path(home)), b"").bytes();
        assert_has(&scratch.pipe("dis -", bytes).text(), &["stack_1 Object Pet"]);
    }
}

#[test]
fn check_verifies_sources_and_classes() {
    let scratch = pets();
    scratch.lasm("check --frames m.j pets").quiet();
    scratch.write("bad.j", MEETING.replace(".code", ".code stack 1 locals 3"));
    scratch.lasm("check bad.j").fails(&["bad.j:7:9", "needs `stack 2`"]);
    scratch.lasm("asm bad.j -o bad.jar").quiet();
    scratch.lasm("check bad.jar").fails(&["bad.jar!/Meeting.class", "m(ILCat;LDog;)V", "needs `stack 2`"]);
    assert!(!scratch.files("").iter().any(|name| name.ends_with(".class")));
}

#[test]
fn info_describes_sources_and_classes() {
    let scratch = Scratch::with(&[("m.j", &MEETING.replace(".code", ".code stack 2 locals 3"))]);
    scratch.lasm("asm m.j").quiet();
    for input in ["m.j", "Meeting.class"] {
        let text = scratch.lasm(&format!("info {input}")).text();
        assert_has(
            &text,
            &["version 52.0", "Java 8 and later", "class Meeting", "8             6      2       3  m(ILCat;LDog;)V"],
        );
    }
    let json: serde_json::Value = serde_json::from_slice(&scratch.lasm("info --json Meeting.class").bytes()).unwrap();
    assert_eq!((json["version"].as_u64(), json["methods"][0]["code_size"].as_u64()), (Some(52), Some(8)));
}
