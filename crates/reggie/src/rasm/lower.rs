//! Building a verified module from statements.

use std::collections::HashMap;
use std::hash::Hash;

use lasm_base::{Diagnostic, Diagnostics, Source, Span};

use super::lex::{Lexer, Mistake, Token};
use super::parse::{Argument, Parser, Statement};
use crate::instructions::{Opcode, OperandKind, Type};
use crate::mnemonic::Mnemonic;
use crate::model::{Function, Instruction, Module, Operand, Signature, Variable};
use crate::verify::verify;

/// Looking for a near miss compares against every name, so only the first mistakes get one.
const MAX_SUGGESTIONS: usize = 20;

/// Assembles `text`, which diagnostics and run-time errors call `name`.
pub(crate) fn assemble(name: &str, text: &str) -> Result<Module, Diagnostics> {
    let source = Source::new(name, text);
    let mut assembler = Assembler::new(&source);
    let mut offset = 0;
    for (line, number) in text.split('\n').zip(1..) {
        if let Err(mistake) = assembler.line(Lexer::new(line, offset), number) {
            assembler.report(mistake);
        }
        if assembler.diagnostics.is_full() {
            return Err(assembler.diagnostics);
        }
        offset += line.len() + 1;
    }
    assembler.finish()
}

/// A function, and what is needed to finish it.
#[derive(Default)]
struct Draft<'a> {
    function: Function,
    declaration: Span,
    /// Where each instruction is written.
    spans: Vec<Span>,
    labels: HashMap<&'a str, u32>,
    label_count: u32,
    /// The instructions that name a label or a function.
    references: Vec<(usize, Token<'a>)>,
    /// For each register, the variables in it whose scope has not ended.
    open_variables: HashMap<(Type, u16), Vec<usize>>,
    /// From the last `.line`. Before one, instructions have the lines of the assembly text.
    line: Option<u32>,
    /// Whether `.defined` has given the first and the last line.
    is_placed: bool,
}

struct Assembler<'a> {
    source: &'a Source<'a>,
    parser: Parser<'a>,
    diagnostics: Diagnostics,
    chunk_name: Vec<u8>,
    strings: HashMap<Vec<u8>, u32>,
    signatures: HashMap<Signature, u32>,
    function_names: HashMap<&'a str, u32>,
    drafts: Vec<Draft<'a>>,
    /// The declarations that are open. Outside them, statements belong to function 0.
    open: Vec<usize>,
}

impl<'a> Assembler<'a> {
    fn new(source: &'a Source<'a>) -> Self {
        Self {
            source,
            parser: Parser::default(),
            diagnostics: Diagnostics::default(),
            chunk_name: format!("@{}", source.name()).into_bytes(),
            strings: HashMap::new(),
            signatures: HashMap::new(),
            function_names: HashMap::new(),
            drafts: vec![Draft::default()],
            open: Vec::new(),
        }
    }

    fn report(&mut self, mistake: Mistake) {
        let mut diagnostic = Diagnostic::error(mistake.message).at(self.source.place(mistake.span));
        diagnostic.help = mistake.help;
        self.diagnostics.push(diagnostic);
    }

    fn line(&mut self, mut line: Lexer<'a>, number: u32) -> Result<(), Mistake> {
        let first = line.next()?;
        if first.text.is_empty() {
            return Ok(());
        }
        let statement = self.parser.statement(first, &mut line)?;
        self.statement(statement, first.span, number)?;
        let last = line.next()?;
        if last.text.is_empty() { Ok(()) } else { Err(last.is_not("the end of the line")) }
    }

    fn statement(&mut self, statement: Statement<'a>, span: Span, line: u32) -> Result<(), Mistake> {
        let draft = &mut self.drafts[self.open.last().map_or(0, |&index| index)];
        let function = &mut draft.function;
        let position = function.code.len() as u32;
        match statement {
            Statement::Declare(name) => {
                let index = self.drafts.len();
                let function = Function { first_line: line, ..Function::default() };
                self.drafts.push(Draft { function, declaration: name.span, ..Draft::default() });
                self.open.push(index);
                define(&mut self.function_names, name, index as u32, "function")?;
            }
            Statement::EndFunction => {
                self.open.pop().ok_or_else(|| Mistake::new(span, "this `fn_end` has no `fn_decl`"))?;
                if !draft.is_placed {
                    function.last_line = line;
                }
            }
            Statement::Source(name) => self.chunk_name = name,
            Statement::Defined(first, last) => {
                (function.first_line, function.last_line, draft.is_placed) = (first, last, true);
            }
            Statement::Parameters(count) => function.parameters = count,
            Statement::Vararg => function.vararg = true,
            Statement::Signature(signature) => {
                function.parameters = signature.parameters.len().try_into().unwrap_or(u8::MAX);
                function.signature = Some(intern(&mut self.signatures, signature));
            }
            Statement::Packed => function.packed = true,
            Statement::Upvalue(upvalue) => function.upvalues.push(upvalue),
            Statement::Line(line) => draft.line = Some(line),
            Statement::Local(name, ty, number) => {
                draft.open_variables.entry((ty, number)).or_default().push(function.variables.len());
                function.variables.push(Variable { name, ty, number, start: position, end: position });
            }
            Statement::EndLocal(ty, number) => {
                let index = draft.open_variables.get_mut(&(ty, number)).and_then(Vec::pop);
                let index = index.ok_or_else(|| Mistake::new(span, format!("no `.local` names L{ty}{number} here")))?;
                function.variables[index].end = position;
            }
            Statement::Instruction(Mnemonic { opcode, ty, register }, argument) => {
                let operand = match argument {
                    Argument::Plain(operand) => operand,
                    Argument::String(string) => Operand::Index(intern(&mut self.strings, string)),
                    Argument::Signature(signature) => Operand::Index(intern(&mut self.signatures, signature)),
                    Argument::Name(name) if opcode == Opcode::Label => {
                        define(&mut draft.labels, name, draft.label_count, "label")?;
                        Operand::None
                    }
                    Argument::Name(name) => {
                        draft.references.push((position as usize, name));
                        Operand::Index(0)
                    }
                };
                draft.label_count += u32::from(opcode == Opcode::Label);
                draft.spans.push(span);
                function.code.push(Instruction { opcode, ty, register, operand, line: draft.line.unwrap_or(line) });
            }
        }
        Ok(())
    }

    fn finish(mut self) -> Result<Module, Diagnostics> {
        let mut drafts = std::mem::take(&mut self.drafts);
        for index in std::mem::take(&mut self.open) {
            self.report(Mistake::new(drafts[index].declaration, "this function has no `fn_end`"));
        }
        let functions = drafts.iter_mut().map(|draft| self.finish_function(draft)).collect();
        let module = Module {
            source: std::mem::take(&mut self.chunk_name),
            strings: in_order(std::mem::take(&mut self.strings)),
            signatures: in_order(std::mem::take(&mut self.signatures)),
            functions,
        };
        if !self.diagnostics.has_errors() {
            for fault in verify(&module) {
                let Draft { spans, declaration, .. } = &drafts[fault.function];
                let span = fault.instruction.and_then(|index| spans.get(index)).unwrap_or(declaration);
                self.report(Mistake::new(*span, fault.message));
            }
        }
        self.diagnostics.sort();
        if self.diagnostics.has_errors() { Err(self.diagnostics) } else { Ok(module) }
    }

    fn finish_function(&mut self, draft: &mut Draft<'a>) -> Function {
        let mut function = std::mem::take(&mut draft.function);
        for &index in draft.open_variables.values().flatten() {
            function.variables[index].end = function.code.len() as u32;
        }
        for &(position, Token { text, span }) in &draft.references {
            let instruction = &mut function.code[position];
            let (names, what) = match instruction.opcode.row().operand {
                OperandKind::Label => (&draft.labels, "this function has no label"),
                _ => (&self.function_names, "there is no function"),
            };
            if let Some(index) = names.get(text).copied().or_else(|| text.parse().ok()) {
                instruction.operand = Operand::Index(index);
            } else if !self.diagnostics.is_full() {
                let candidates = names.keys().copied().take_while(|_| self.diagnostics.len() < MAX_SUGGESTIONS);
                self.report(Mistake::new(span, format!("{what} `{text:.40}`")).suggesting(text, candidates));
            }
        }
        function
    }
}

fn define<'a>(names: &mut HashMap<&'a str, u32>, name: Token<'a>, index: u32, what: &str) -> Result<(), Mistake> {
    match names.insert(name.text, index) {
        None => Ok(()),
        Some(_) => Err(Mistake::new(name.span, format!("there is already a {what} `{:.40}`", name.text))),
    }
}

fn intern<T: Eq + Hash>(pool: &mut HashMap<T, u32>, item: T) -> u32 {
    let next = pool.len() as u32;
    *pool.entry(item).or_insert(next)
}

fn in_order<T: Clone + Default>(pool: HashMap<T, u32>) -> Vec<T> {
    let mut items = vec![T::default(); pool.len()];
    for (item, index) in pool {
        items[index as usize] = item;
    }
    items
}
