//! Mnemonics and register names, written and read by the spellings of the instruction table.

use std::fmt;

use crate::instructions::{Opcode, Type};
use crate::limits::NOMINAL_REGISTERS;
use crate::model::Register;

/// What a mnemonic says.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Mnemonic {
    pub(crate) opcode: Opcode,
    pub(crate) ty: Type,
    pub(crate) register: Option<Register>,
}

/// A register as text: `LF3`, or without a type `L3`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct RegisterName(pub(crate) Option<Type>, pub(crate) Register);

impl Opcode {
    /// The opcode that a mnemonic such as `F_add_L2` spells, or whose [`name`](Self::name) `text` is.
    pub fn from_name(text: &str) -> Option<Self> {
        let named = || Self::ALL.iter().copied().find(|opcode| opcode.name() == text);
        Mnemonic::parse(text).map(|mnemonic| mnemonic.opcode).or_else(named)
    }
}

impl Mnemonic {
    /// Reads a mnemonic. Its type may be one that the instruction does not take.
    pub(crate) fn parse(text: &str) -> Option<Self> {
        Opcode::ALL.iter().find_map(|&opcode| Self::parse_as(opcode, text))
    }

    fn parse_as(opcode: Opcode, mut text: &str) -> Option<Self> {
        let mut mnemonic = Self { opcode, ty: Type::D, register: None };
        for (literal, hole) in pieces(opcode) {
            text = text.strip_prefix(literal)?;
            match hole {
                None => {}
                Some('T') => (mnemonic.ty, text) = split_type(text)?,
                Some('n') => mnemonic.register = Some(Register::Argument(register_number(std::mem::take(&mut text))?)),
                Some(hole) => {
                    let RegisterName(ty, register) = RegisterName::parse(std::mem::take(&mut text))?;
                    if ty.is_some() != (hole == 'R') {
                        return None;
                    }
                    (mnemonic.ty, mnemonic.register) = (ty.unwrap_or(mnemonic.ty), Some(register));
                }
            }
        }
        text.is_empty().then_some(mnemonic)
    }

    /// Every mnemonic with the register number `number`, to suggest from.
    pub(crate) fn all(number: u16) -> impl Iterator<Item = Self> {
        Opcode::ALL.iter().flat_map(move |&opcode| {
            let types = Type::ALL.into_iter().filter(move |&ty| opcode.row().takes(ty));
            let registers = [
                Register::Local(number),
                Register::Argument(number),
                Register::Argument(number.saturating_add(NOMINAL_REGISTERS)),
            ];
            types.flat_map(move |ty| registers.map(|register| Self { opcode, ty, register: Some(register) }))
        })
    }
}

/// The parts of a spelling: each literal text, with the letter of the hole after it.
fn pieces(opcode: Opcode) -> impl Iterator<Item = (&'static str, Option<char>)> {
    opcode.row().spelling.split('}').map(|piece| match piece.split_once('{') {
        Some((literal, hole)) => (literal, hole.chars().next()),
        None => (piece, None),
    })
}

fn split_type(text: &str) -> Option<(Type, &str)> {
    Some((Type::from_letter(text.chars().next()?)?, &text[1..]))
}

fn register_number(text: &str) -> Option<u16> {
    text.parse().ok().filter(|_| !text.starts_with('+'))
}

impl RegisterName {
    pub(crate) fn parse(text: &str) -> Option<Self> {
        let (bank, rest) = ["L", "R", "ExtR"].into_iter().find_map(|bank| Some((bank, text.strip_prefix(bank)?)))?;
        let (ty, digits) = split_type(rest).map_or((None, rest), |(ty, digits)| (Some(ty), digits));
        let number = register_number(digits)?;
        let register = match bank {
            "L" => Register::Local(number),
            "R" => Register::Argument(Some(number).filter(|&number| number < NOMINAL_REGISTERS)?),
            _ => Register::Argument(number.checked_add(NOMINAL_REGISTERS)?),
        };
        Some(Self(ty, register))
    }
}

impl fmt::Display for Mnemonic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (literal, hole) in pieces(self.opcode) {
            f.write_str(literal)?;
            match (hole, self.register) {
                (Some('T'), _) => self.ty.fmt(f)?,
                (Some('n'), Some(Register::Argument(number) | Register::Local(number))) => number.fmt(f)?,
                (Some(hole), Some(register)) => RegisterName((hole == 'R').then_some(self.ty), register).fmt(f)?,
                _ => {}
            }
        }
        Ok(())
    }
}

impl fmt::Display for RegisterName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (bank, number) = match self.1 {
            Register::Local(number) => ("L", number),
            Register::Argument(number) if number < NOMINAL_REGISTERS => ("R", number),
            Register::Argument(number) => ("ExtR", number - NOMINAL_REGISTERS),
        };
        match self.0 {
            Some(ty) => write!(f, "{bank}{ty}{number}"),
            None => write!(f, "{bank}{number}"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_two_instructions_share_a_mnemonic() {
        for mnemonic in Mnemonic::all(3).chain(Mnemonic::all(40)) {
            let read = Mnemonic::parse(&mnemonic.to_string()).unwrap();
            assert_eq!((read.opcode, read.ty), (mnemonic.opcode, mnemonic.ty), "{mnemonic}");
        }
    }
}
