//! The pages on instructions, which come from the instruction tables.

use lasm_luau::Op;

/// The page on one instruction.
pub(super) struct Page {
    pub(super) name: String,
    pub(super) machine: &'static str,
    /// How it is written.
    synopsis: String,
    markdown: String,
}

impl Page {
    pub(super) fn text(&self) -> String {
        format!("{} ({})\n\n    {}\n\n{}\n", self.name, self.machine, self.synopsis, self.markdown)
    }
}

/// Every page, those of one machine together.
pub(super) fn pages() -> impl Iterator<Item = Page> {
    luau().chain(jvm())
}

fn luau() -> impl Iterator<Item = Page> {
    Op::ALL.iter().filter_map(|op| {
        let description = lasm_lang::analysis::describe_instruction(op.name())?;
        let (synopsis, markdown) = (description.code, description.markdown);
        Some(Page { name: op.name().to_owned(), machine: "Luau", synopsis, markdown })
    })
}

fn jvm() -> impl Iterator<Item = Page> {
    lasm_jvm::Opcode::all().iter().map(|opcode| Page {
        name: opcode.name().to_owned(),
        machine: "JVM",
        synopsis: format!("{} {}", opcode.name(), opcode.operands()).trim_end().to_owned(),
        markdown: format!("{}.\n\nOpcode {1} (0x{1:02X}).", opcode.summary(), opcode.number()),
    })
}
