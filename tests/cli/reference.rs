//! The page on Luau's instructions, which is made of the instruction table.

use lasm_luau::{ConstantKind, Opcode, Operand, OperandKind, Version};

use crate::support::{check_generated, project_text};

fn describe(operand: &Operand) -> String {
    let kind = match operand.kind {
        OperandKind::Register(_) => "register",
        OperandKind::Upvalue => "upvalue",
        OperandKind::Constant(ConstantKind::Comparable) => "nil, boolean, number or string",
        OperandKind::Constant(kind) => kind.describe().split_once(' ').unwrap().1,
        OperandKind::Child => "function",
        OperandKind::Label | OperandKind::AfterCall => "label",
        OperandKind::Count => "count",
        OperandKind::Boolean => "boolean",
        OperandKind::Flag(_) | OperandKind::CaptureKind => "word",
        OperandKind::Captured => "register or upvalue",
        OperandKind::Builtin | OperandKind::Protector => "builtin",
        _ => "whole number",
    };
    format!("{kind} ({})", operand.field.name())
}

#[test]
fn the_instruction_reference_is_that_of_the_table() {
    let mut tables = "| Instruction | Does | Operands | Opcode | Versions |\n|---|---|---|---|---|\n".to_owned();
    for op in Opcode::ALL {
        let operands: Vec<_> = op.operands().iter().map(describe).collect();
        let versions = match op.versions().into_inner() {
            (Version::V1, Version::NEWEST) => "all".to_owned(),
            (since, Version::NEWEST) => format!("from {since}"),
            (since, until) => format!("{since} to {until}"),
        };
        tables += &format!(
            "| `{}` | {} | {} | {} | {versions} |\n",
            op.synopsis(),
            op.description(),
            operands.join(", "),
            op.number()
        );
    }
    tables += "\n## Builtins\n\n| Library | Functions, with their ids |\n|---|---|\n";
    let mut libraries = std::collections::BTreeMap::<_, Vec<_>>::new();
    for (path, id) in lasm_luau::builtin_paths() {
        let (library, function) =
            path.split_once('.').map_or(("_G".to_owned(), path), |(library, rest)| (format!("_G.{library}"), rest));
        libraries.entry(library).or_default().push(format!("`{function}` {id}"));
    }
    tables.extend(libraries.iter().map(|(library, functions)| format!("| `{library}` | {} |\n", functions.join(", "))));

    let (name, heading) = ("docs/luau/instructions.md", "## Instructions\n\n");
    let text = project_text(name);
    check_generated(name, format!("{}{heading}{tables}", text.split_once(heading).unwrap().0).as_bytes());
}
