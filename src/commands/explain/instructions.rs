//! The pages on instructions, which come from the instruction tables.

/// What the holes in the spelling of a Reggie instruction stand for.
const HOLES: [(&str, &str); 4] = [
    ("{T}", "a type"),
    ("{R}", "a register with its type, such as `LD3`"),
    ("{r}", "a register without its type, such as `L3`"),
    ("{n}", "the number of an argument register"),
];

/// The page on one instruction.
pub(super) struct Page {
    pub(super) name: &'static str,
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
    luau().chain(jvm()).chain(reggie())
}

/// The pages on what may be meant by `name`. Machines share some: `RETURN` is Luau's alone, but `return` is anyone's.
pub(super) fn find(name: &str) -> Vec<Page> {
    if lasm_luau::Opcode::from_name(name).is_some() {
        return luau().filter(|page| page.name == name).collect();
    }
    let spelling = lasm_reggie::Opcode::from_name(name).map(|opcode| opcode.name());
    pages().filter(|page| page.name.eq_ignore_ascii_case(name) || Some(page.name) == spelling).collect()
}

fn luau() -> impl Iterator<Item = Page> {
    lasm_luau::Opcode::ALL.iter().filter_map(|op| {
        let description = lasm_lang::internals::describe_instruction(op.name())?;
        let (synopsis, markdown) = (description.code, description.markdown);
        Some(Page { name: op.name(), machine: "Luau", synopsis, markdown })
    })
}

fn jvm() -> impl Iterator<Item = Page> {
    lasm_jvm::Opcode::ALL.iter().map(|opcode| Page {
        name: opcode.name(),
        machine: "JVM",
        synopsis: opcode.synopsis(),
        markdown: format!("{}.\n\nOpcode {1} (0x{1:02X}).", opcode.description(), opcode.number()),
    })
}

fn reggie() -> impl Iterator<Item = Page> {
    lasm_reggie::Opcode::ALL.iter().map(|opcode| {
        let holes = HOLES.iter().filter(|(hole, _)| opcode.name().contains(hole));
        let mut facts = Vec::from_iter(holes.map(|(hole, meaning)| format!("`{hole}` is {meaning}.")));
        if !facts.is_empty() {
            let types = Vec::from_iter(opcode.types().chars().map(String::from));
            facts.push(format!("Types: {}.", types.join(", ")));
        }
        facts.push(format!(
            "It is {} the specification.",
            if opcode.is_addition() { "an addition to" } else { "part of" }
        ));
        let markdown = format!("{}\n\n{}", opcode.description(), facts.join("\n"));
        Page { name: opcode.name(), machine: "Reggie", synopsis: opcode.synopsis(), markdown }
    })
}
