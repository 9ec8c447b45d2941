//! Operands that do not fit widen their instructions, and only then.

use lasm_jvm::verify;

use crate::support::*;

fn nops(count: usize) -> String {
    "nop|".repeat(count)
}

fn without_nops(text: &str) -> String {
    printed(text).replace("nop|", "")
}

#[test]
fn locals_and_steps_widen() {
    let lines = "iload 255|dstore 256|ret 300|iinc 255 -128|iinc 256 0|iinc 0 128|wide iload 0";
    has(
        &printed(&code(lines)),
        "|iload 255|wide dstore 256|wide ret 300|iinc 255 -128|wide iinc 256 0|wide iinc 0 128|wide iload 0|",
    );
    refused(&code("iload 65536"), "from 0 to 65535");
    refused(&code("wide nop"), "no wide form");
}

#[test]
fn ldc_widens_from_the_256th_constant_on() {
    let loads: String = (1..=256).chain([1, 256]).map(|number| format!("ldc {number}|")).collect();
    has(&printed(&code(&loads)), "|ldc 255|ldc_w 256|ldc 1|ldc_w 256|");
    has(&printed(&code("ldc [255]|ldc [256]|ldc_w 1")), "|ldc [255]|ldc_w [256]|ldc_w 1|");
}

#[test]
fn jumps_widen_exactly_when_they_cannot_reach() {
    has(&without_nops(&code(&format!("goto La|{}La:", nops(32764)))), "|goto L32767|");
    has(&without_nops(&code(&format!("jsr La|{}La:", nops(32765)))), "|jsr_w L32770|");
    has(&without_nops(&code(&format!("La: {}goto La", nops(32768)))), "|goto L0|");
    has(&without_nops(&code(&format!("La: {}goto La", nops(32769)))), "|goto_w L0|");
    has(&without_nops(&code(&format!("La: {}if_icmplt La|return", nops(32769)))), "|if_icmpge L32777|goto_w L0|return");
}

#[test]
fn one_widened_jump_can_push_many_out_of_reach() {
    // The last jump is one byte too far, and each before it has room for all but the last to widen after it.
    let count = 40;
    let jumps: String = (0..count).map(|number| format!("goto L{number}|")).collect();
    let mut targets = String::new();
    let mut offset = 3 * count;
    for number in 0..count {
        let wanted = 3 * number + 32768 - 2 * (count - 1 - number);
        targets += &format!("{}L{number}:|", nops(wanted - offset));
        offset = wanted;
    }
    assert_eq!(printed(&code(&format!("{jumps}{targets}"))).matches("goto_w").count(), count);
}

#[test]
fn frames_and_tables_follow_the_widened_code() {
    let body = format!(
        "iconst_1|istore_1|iload_0|ifeq Lend|Lnext: fconst_0|fstore_2|{}.stack append Integer|Lend: iload_1|ireturn|\
         .linenumbertable|Lnext 7|.end linenumbertable",
        nops(33000)
    );
    let text = format!(
        ".version 52 0|.class A|.super B|.method static m : (I)I|.code stack 1 locals 3|{body}|.end code|.end method"
    );
    let listing = without_nops(&text);
    has(&listing, "ifne L11|goto_w L33013|.stack append Integer|fconst_0|fstore_2|.stack same_extended|iload_1");
    has(&listing, "L11 7");
    assert_eq!(verify(&bytes(&text), &()).to_string(), "");
}

#[test]
fn a_short_frame_extends_if_widening_moved_it() {
    let before_frame = |line: &str| code(&format!("{line}|{}.stack same|return", nops(61)));
    for line in ["ldc [256]", "iload 256", "iinc 256 0", "iinc 0 128"] {
        has(&without_nops(&before_frame(line)), ".stack same_extended");
    }
    refused(&before_frame("wide iload 256"), "spans at most 63 bytes");
}
