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
fn any_line_ends_give_the_same_class_and_the_same_lines() {
    let scratch = Scratch::with(&[]);
    let text = ".class A\n\n.super B\n";
    for end in ["\r\n", "\r"] {
        let saved = format!("\u{FEFF}{}", text.replace('\n', end));
        assert_eq!(scratch.pipe("asm -", &saved).bytes(), scratch.pipe("asm -", text).bytes());
        scratch.pipe("asm -", saved + "what").fails(&["<stdin>:4:1"]);
    }
}

#[test]
fn a_jar_keeps_its_manifest_resources_and_releases_through_text() {
    let scratch = Scratch::with(&[]);
    let [old, new] = ["B", "C"].map(|superclass| scratch.pipe("asm -", class("p/A", superclass)).bytes());
    let manifest = b"Multi-Release: true\n";
    let entries: [(_, &[u8]); 4] = [
        ("META-INF/MANIFEST.MF", manifest),
        ("META-INF/versions/11/p/A.class", &new),
        ("p/A.class", &old),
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
