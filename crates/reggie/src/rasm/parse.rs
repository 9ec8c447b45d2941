//! Reading one line of assembly as a statement.

use std::collections::HashMap;
use std::str::FromStr;

use super::lex::{Lexer, Mistake, Token};
use crate::instructions::{Opcode, OperandKind, Type};
use crate::limits::NOMINAL_REGISTERS;
use crate::mnemonic::{Mnemonic, RegisterName};
use crate::model::{Capture, Operand, Register, Signature, Upvalue};
use crate::number::parse_number;

const DIRECTIVES: [&str; 12] = [
    "fn_decl",
    "fn_end",
    ".source",
    ".defined",
    ".parameters",
    ".vararg",
    ".signature",
    ".packed",
    ".upvalue",
    ".line",
    ".local",
    ".end_local",
];

#[derive(Debug)]
pub(super) enum Statement<'a> {
    Declare(Token<'a>),
    EndFunction,
    Source(Vec<u8>),
    Defined(u32, u32),
    Parameters(u8),
    Vararg,
    Signature(Signature),
    Packed,
    Upvalue(Upvalue),
    Line(u32),
    Local(Vec<u8>, Type, u16),
    EndLocal(Type, u16),
    Instruction(Mnemonic, Argument<'a>),
}

/// An operand as it is written.
#[derive(Debug)]
pub(super) enum Argument<'a> {
    Plain(Operand),
    String(Vec<u8>),
    Signature(Signature),
    /// The name or the number of a label or a function.
    Name(Token<'a>),
}

/// Remembers the mnemonics that it has met, since matching one against the table is slow.
#[derive(Debug, Default)]
pub(super) struct Parser<'a> {
    known: HashMap<&'a str, Mnemonic>,
}

impl<'a> Parser<'a> {
    /// Reads the statement that starts with `first`.
    pub(super) fn statement(&mut self, first: Token<'a>, line: &mut Lexer<'a>) -> Result<Statement<'a>, Mistake> {
        Ok(match first.text {
            "fn_decl" => Statement::Declare(name(line, "the function's name")?),
            "fn_end" => Statement::EndFunction,
            ".source" => Statement::Source(line.next()?.string()?),
            ".defined" => Statement::Defined(number(line, "a line number")?, number(line, "the last line's number")?),
            ".parameters" => Statement::Parameters(number(line, "a count up to 255")?),
            ".vararg" => Statement::Vararg,
            ".signature" => Statement::Signature(signature(line)?),
            ".packed" => Statement::Packed,
            ".upvalue" => Statement::Upvalue(Upvalue { name: line.next()?.string()?, capture: capture(line)? }),
            ".line" => Statement::Line(number(line, "a line number")?),
            ".local" => {
                let name = line.next()?.string()?;
                local(line).map(|(ty, number)| Statement::Local(name, ty, number))?
            }
            ".end_local" => local(line).map(|(ty, number)| Statement::EndLocal(ty, number))?,
            _ => {
                let mnemonic = self.mnemonic(first, line)?;
                Statement::Instruction(mnemonic, argument(mnemonic, line)?)
            }
        })
    }

    fn mnemonic(&mut self, first: Token<'a>, line: &mut Lexer<'a>) -> Result<Mnemonic, Mistake> {
        if let Some(&known) = self.known.get(first.text) {
            return Ok(known);
        }
        // The specification spells these as several words.
        let separator = match first.text.to_ascii_lowercase().as_str() {
            "error" => " ",
            "lda_assoc" => "_",
            _ => return look_up(first).inspect(|&mnemonic| _ = self.known.insert(first.text, mnemonic)),
        };
        let (mut text, mut span) = (first.text.to_owned(), first.span);
        while !line.peek()?.text.is_empty() {
            let word = line.next()?;
            text.extend([separator, word.text]);
            span = span.to(word.span);
        }
        look_up(Token { text: &text, span })
    }
}

fn look_up(token: Token<'_>) -> Result<Mnemonic, Mistake> {
    let Token { text, span } = token;
    match Mnemonic::parse(text) {
        Some(mnemonic) if mnemonic.opcode.row().takes(mnemonic.ty) => Ok(mnemonic),
        Some(Mnemonic { opcode, ty, .. }) => {
            let types: Vec<_> = opcode.row().types.chars().map(String::from).collect();
            Err(Mistake::new(
                span,
                format!("this instruction has no form for type {ty}, only for {}", types.join(", ")),
            ))
        }
        None => {
            let stem = text.trim_end_matches(|character: char| character.is_ascii_digit());
            if Mnemonic::parse(&format!("{stem}0")).is_some() && stem != text {
                let last = NOMINAL_REGISTERS - 1;
                let help = format!("R registers go up to {last} and continue at ExtR0");
                return Err(Mistake { help: Some(help), ..Mistake::new(span, "there is no register of this number") });
            }
            let mnemonics: Vec<_> =
                Mnemonic::all(text[stem.len()..].parse().unwrap_or(0)).map(|known| known.to_string()).collect();
            let candidates = mnemonics.iter().map(String::as_str).chain(DIRECTIVES);
            Err(token.is_not("an instruction or a directive").suggesting(text, candidates))
        }
    }
}

fn argument<'a>(mnemonic: Mnemonic, line: &mut Lexer<'a>) -> Result<Argument<'a>, Mistake> {
    let absent = line.peek()?.text.is_empty();
    Ok(Argument::Plain(match mnemonic.opcode.row().operand {
        OperandKind::None if mnemonic.opcode == Opcode::Label && !absent => {
            return name(line, "the label's name").map(Argument::Name);
        }
        OperandKind::None => Operand::None,
        OperandKind::Float => Operand::Float(take(line, "a number", |text| parse_number(text.as_bytes()))?),
        OperandKind::Integer => Operand::Integer(number(line, "an integer that fits 32 bits")?),
        OperandKind::Boolean => Operand::Boolean(number(line, "`true` or `false`")?),
        OperandKind::Count => Operand::Index(number(line, "a count")?),
        OperandKind::Upvalue => Operand::Index(number(line, "an upvalue's number")?),
        OperandKind::Sizes if absent => Operand::Sizes(0, 0),
        OperandKind::Sizes => Operand::Sizes(number(line, "a count of items")?, number(line, "a count of fields")?),
        OperandKind::Register => {
            let ty = if mnemonic.opcode == Opcode::Move { mnemonic.ty } else { Type::D };
            let read = |text: &str| RegisterName::parse(text).filter(|name| name.0 == Some(ty));
            Operand::Register(take(line, &format!("a register of type {ty}, such as `L{ty}0`"), read)?.1)
        }
        OperandKind::String | OperandKind::Global => return line.next()?.string().map(Argument::String),
        OperandKind::Signature => return signature(line).map(Argument::Signature),
        OperandKind::Label => return word(line, "a label", char::is_ascii_alphanumeric).map(Argument::Name),
        OperandKind::Function => return word(line, "a function", char::is_ascii_alphanumeric).map(Argument::Name),
    }))
}

fn take<T>(line: &mut Lexer<'_>, expected: &str, read: impl FnOnce(&str) -> Option<T>) -> Result<T, Mistake> {
    let token = line.next()?;
    read(token.text).ok_or_else(|| token.is_not(expected))
}

fn number<T: FromStr>(line: &mut Lexer<'_>, expected: &str) -> Result<T, Mistake> {
    take(line, expected, |text| text.parse().ok())
}

fn word<'a>(line: &mut Lexer<'a>, expected: &str, may_start: fn(&char) -> bool) -> Result<Token<'a>, Mistake> {
    let token = line.next()?;
    if token.text.starts_with(|first| may_start(&first) || first == '_') {
        Ok(token)
    } else {
        Err(token.is_not(expected))
    }
}

fn name<'a>(line: &mut Lexer<'a>, expected: &str) -> Result<Token<'a>, Mistake> {
    word(line, expected, char::is_ascii_alphabetic)
}

fn local(line: &mut Lexer<'_>) -> Result<(Type, u16), Mistake> {
    take(line, "a local register, such as `LD0`", |text| match RegisterName::parse(text)? {
        RegisterName(Some(ty), Register::Local(number)) => Some((ty, number)),
        _ => None,
    })
}

fn capture(line: &mut Lexer<'_>) -> Result<Capture, Mistake> {
    take(line, "an LD register or an upvalue's number", |text| match RegisterName::parse(text) {
        Some(RegisterName(Some(Type::D), Register::Local(number))) => Some(Capture::Local(number)),
        _ => text.parse().ok().map(Capture::Upvalue),
    })
}

fn signature(line: &mut Lexer<'_>) -> Result<Signature, Mistake> {
    let parameters = types(line)?;
    expect(line, "->")?;
    Ok(Signature { parameters, results: if line.accept("...")? { None } else { Some(types(line)?) } })
}

fn types(line: &mut Lexer<'_>) -> Result<Vec<Type>, Mistake> {
    expect(line, "(")?;
    let mut types = Vec::new();
    while !line.accept(")")? {
        if !types.is_empty() {
            expect(line, ",")?;
        }
        types.push(take(line, "a type letter", |text| Type::from_letter(text.parse().ok()?))?);
    }
    Ok(types)
}

fn expect(line: &mut Lexer<'_>, mark: &str) -> Result<(), Mistake> {
    if line.accept(mark)? { Ok(()) } else { Err(line.peek()?.is_not(&format!("`{mark}`"))) }
}
