//! A class as resolved text and flow graphs.

use lasm_jvm::{EdgeKind, outline, summarize};

use crate::support::*;

#[test]
fn blocks_have_typed_edges() {
    let lines = ".catch E from La to Lb using Ld|ifeq Lb|La: jsr Ld|Lb: lookupswitch|7 : La|default : Lc|Lc: goto La|Ld: athrow";
    let method = outline(&bytes(&code(lines))).unwrap().methods.remove(0);
    let edges = |block: &lasm_jvm::Block| Vec::from_iter(block.edges.iter().map(|edge| (edge.kind, edge.to)));
    let expected: [&[_]; 5] = [
        &[(EdgeKind::Branch, 2), (EdgeKind::Next, 1)],
        &[(EdgeKind::Subroutine, 4), (EdgeKind::Next, 2), (EdgeKind::Handler(0), 4)],
        &[(EdgeKind::Case(7), 1), (EdgeKind::Default, 3)],
        &[(EdgeKind::Jump, 1)],
        &[],
    ];
    assert_eq!(Vec::from_iter(method.blocks.iter().map(edges)), expected);
    assert_eq!(method.handlers[0].class.as_deref(), Some("E"));
    let switch = &method.instructions[2];
    assert_eq!((switch.text.as_str(), switch.offset, &switch.targets[..]), ("lookupswitch 7", 6, &[1, 3][..]));
}

#[test]
fn instructions_have_their_lines() {
    let text = code("nop|La: nop|nop|Lb: nop|.linenumbertable|Lb 4|La 9|.end linenumbertable");
    let method = outline(&bytes(&text)).unwrap().methods.remove(0);
    assert_eq!(Vec::from_iter(method.instructions.iter().map(|it| it.line)), [None, Some(9), Some(9), Some(4)]);
    assert_eq!(method.text, ".method m : d\n    .code stack 1 locals 1\n    .end code\n.end method\n");
}

#[test]
fn nothing_depends_on_the_order_of_the_pool() {
    let shifted = reassemble(
        &EVERYTHING.replace(".end class", ".const [3] = Long 1L\n.bootstrap [bs:0] = Bootstrap [3] :\n.end class"),
    );
    let class = outline(&reassemble(EVERYTHING)).unwrap();
    assert_eq!(class, outline(&shifted).unwrap());
    let call = "invokedynamic InvokeDynamic invokeStatic Method p/B link ()V MethodHandle invokeVirtual Method p/B m ()V : run ()V";
    assert!(class.methods[1].instructions.iter().any(|instruction| instruction.text == call));
}

#[test]
fn a_summary_counts() {
    let summary = summarize(&bytes(&code("sipush 1|return"))).unwrap();
    let method = &summary.methods[0];
    assert_eq!((summary.name.as_deref(), summary.version, summary.constants), (Some("A"), (49, 0), 7));
    assert_eq!((method.title.as_str(), method.instructions, method.code_bytes), ("md", 2, 4));
}

#[test]
fn a_small_class_cannot_make_a_huge_outline() {
    let link = |step| {
        format!(".const [c{step}] = Dynamic invokeStatic Method a b c {}: n I|", format!("[c{}] ", step + 1).repeat(9))
    };
    let doubling = String::from_iter((0..9).map(link));
    let error = outline(&bytes(&class(&format!(".constantvalue [c0]|{doubling}.const [c9] = Int 1")))).unwrap_err();
    has(error.reason(), "longer than the limit of 4 MiB");
}
