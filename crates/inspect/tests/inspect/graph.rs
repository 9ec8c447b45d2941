use lasm_inspect::{Graph, Theme, to_dot, to_svg};

use crate::support::{chunk, class};

fn graphs(body: &str) -> Vec<Graph> {
    Graph::of_chunk(&chunk(&format!("function main() {body} end"))).collect()
}

fn method(name: &str, code: &str) -> Vec<Graph> {
    let head = format!(".class A\n.super B\n.method static {name} : ()V\n.code stack 1 locals 1");
    Graph::of_class(&class(&format!("{head}\n{code}\n.end code\n.end method\n.end class\n"))).collect()
}

/// Each edge as `from>to caption`.
fn edges(graphs: &[Graph]) -> Vec<String> {
    let edge = |line: &str| {
        let (from, rest) = line.trim().strip_prefix("f0_b")?.split_once(" -> f0_b")?;
        let (to, rest) = rest.split_once(" [label=\"")?;
        Some(format!("{from}>{to} {}", rest.split_once('"')?.0).trim().to_owned())
    };
    to_dot(graphs).lines().filter_map(edge).collect()
}

/// The text of each `<text>` element, from a picture that must be well-formed XML.
fn texts(graphs: &[Graph]) -> Vec<String> {
    let svg = to_svg(graphs, Theme::Auto).unwrap();
    let document = roxmltree::Document::parse(&svg).unwrap();
    assert!(!svg.contains("NaN"));
    let content = |element: roxmltree::Node<'_, '_>| {
        element.descendants().filter(|node| node.is_text()).filter_map(|node| node.text()).collect()
    };
    document.descendants().filter(|node| node.has_tag_name("text")).map(content).collect()
}

#[test]
fn luau_edges_say_when_they_are_taken() {
    let body = "FORNPREP R0, out; body: FASTCALL1 _G.math.abs, R2; CALL R3, 1, 1; FORNLOOP R0, body;
                out: JUMPIF R0, last; JUMPBACK out; NOP; last: RETURN R0, 0;";
    let expected = [
        "0>1 first round",
        "0>4 no rounds",
        "1>2 fallback",
        "1>3 fast call",
        "2>3",
        "3>4 done",
        "3>1 next round",
        "4>5 not taken",
        "4>7 taken",
        "5>4 loop",
        "6>7",
    ];
    assert_eq!(edges(&graphs(body)), expected);
    let texts = texts(&graphs(body));
    for wanted in ["P_main", "entry", "FORNPREP R0, L1", "unreachable", "next round", "line 2"] {
        assert!(texts.iter().any(|text| text == wanted), "{wanted} is not in {texts:?}");
    }
}

#[test]
fn jvm_cases_and_handlers_that_lead_to_one_block_are_one_edge() {
    let code = ".catch a/E from L0 to L2 using L3\n.catch [0] from L0 to L2 using L3\nL0: iload_0\n\
                tableswitch 1\nL1\nL2\nL1\ndefault : L2\nL1: iload_0\nifeq L0\nL2: goto L3\nL3: return";
    let expected =
        ["0>1 case 1, 3", "0>2 default", "0>3 catch E, any", "1>0 taken", "1>2 not taken", "1>3", "2>3 jump"];
    assert_eq!(edges(&method("f", code)), expected);
    assert!(texts(&method("f", code)).contains(&"ifeq L0".to_owned()));
}

#[test]
fn strings_and_names_stay_text() {
    let luau = graphs(r#"LOADK R0, "]]></text>&lt;\"\\N\0\27\u{FFFF}\xFF";"#);
    let line = r#"LOADK R0, "]]></text>&lt;\"\\N\x00\x1B\u{FFFF}\xFF""#;
    assert!(texts(&luau).iter().any(|text| text == line));
    assert!(to_dot(&luau).contains(r#"LOADK R0, \"]]></text>&amp;lt;\\\"\\\\N\\x00"#));

    let name = r#"'<a>&"\u0000\u001b\n\uffff'"#;
    let jvm = method(name, &format!(".catch {name} from L0 to L1 using L1\nL0: nop\nL1: return"));
    let (shown, texts) = (r#"<a>&"\0\u{1b}\n\u{ffff}"#, texts(&jvm));
    assert!(texts.contains(&format!("A.{shown}()V")) && texts.contains(&format!("catch {shown}")), "{texts:?}");
    assert!(to_dot(&jvm).contains(r#"label="A.<a>&amp;\"\\0\\u{1b}\\n"#));
}

#[test]
fn a_long_instruction_is_wrapped_and_a_huge_one_cut() {
    let words = "word ".repeat(30);
    let rows = texts(&graphs(&format!("LOADK R0, '{words}';"))).split_off(3);
    assert_eq!((rows.len(), rows.concat()), (3, format!("LOADK R0, \"{words}\"")));
    assert!(texts(&graphs(&format!("LOADK R0, '{}';", "é".repeat(9999)))).concat().ends_with("é…"));
}

#[test]
fn odd_functions_are_drawn() {
    for (body, edges) in [("", 0), ("a: JUMPBACK a;", 1), ("JUMPIF R0, a; a: JUMP raw(99); WORD 255;", 2)] {
        let graphs = graphs(body);
        assert_eq!(texts(&graphs)[0], "P_main");
        assert_eq!(to_svg(&graphs, Theme::Light).unwrap().matches("class=\"line\"").count(), edges, "{body}");
    }
}

#[test]
fn a_wide_switch_is_not_a_wide_picture() {
    let [cases, blocks] = ["\n", ": return\n"].map(|end| String::from_iter((0..200).map(|n| format!("L{n}{end}"))));
    let svg = to_svg(&method("f", &format!("tableswitch 0\n{cases}default : L0\n{blocks}")), Theme::Dark).unwrap();
    let width = roxmltree::Document::parse(&svg).unwrap().root_element().attribute("width").unwrap().parse::<u32>();
    assert!(width.unwrap() < 2500);
}

#[test]
fn a_large_function_has_all_its_edges_and_a_larger_one_only_dot() {
    let tests = |count: usize| graphs(&format!("for i = 1, {count} do JUMPIF R0, out; end out: RETURN R0, 0;"));
    assert_eq!(texts(&tests(1000)).iter().filter(|text| *text == "taken").count(), 1000);
    let error = to_svg(&tests(5000), Theme::Auto).unwrap_err();
    assert_eq!(error.to_string(), "`P_main` has 5001 blocks, and the limit for SVG is 5000");
    assert_eq!(edges(&tests(5000)).len(), 10_000);
}

#[test]
fn a_name_that_is_too_long_to_ask_for_is_left_out() {
    let source =
        format!(".class {}/A\n.super B\n.method m : ()V\n.limit stack 0\nreturn\n.end method", "p".repeat(60_000));
    let graph = Graph::of_class(&class(&source)).next().unwrap();
    assert_eq!(graph.names(), ["m", "m()V", "A.m", "A.m()V"]);
    assert_eq!(graph.title(), "p".repeat(300) + "…");
}
