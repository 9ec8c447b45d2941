//! What both translations share: the list of ops, labels, and the ops that need no choosing.

use std::cell::Cell;
use std::collections::HashMap;

use crate::instructions::Opcode;
use crate::model::{Instruction, Operand, Signature};
use crate::runtime::{Arithmetic, Gc, Machine, Op, Proto, Result, Slot, Str, Table, Value};

/// Fields that a new table has room for from the start. Larger ones grow as they fill.
const MAX_TEMPLATE_FIELDS: usize = 64;

/// A module's objects.
pub(super) struct Constants<'a> {
    pub(super) strings: Vec<Gc<Str>>,
    pub(super) protos: Vec<Gc<Proto>>,
    pub(super) signatures: &'a [Signature],
    pub(super) loop_heat: i32,
    pub(super) templates: HashMap<Shape, Gc<Table>>,
}

/// How many fields a table constructor has, and the names that its table is about to get.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Shape {
    fields: usize,
    keys: Vec<Gc<Str>>,
}

impl Constants<'_> {
    /// The value that a `const_` instruction other than `const_C` loads.
    pub(super) fn value(&self, instruction: &Instruction) -> Value {
        match instruction.operand {
            Operand::Float(number) => Value::number(number),
            Operand::Integer(integer) => Value::integer(integer),
            Operand::Boolean(boolean) => Value::boolean(boolean),
            Operand::Index(index) => self.strings[index as usize].into(),
            _ => Value::NIL,
        }
    }

    /// The string that an instruction names, and a first hint of where tables have it.
    pub(super) fn key(&self, instruction: &Instruction) -> (Gc<Str>, Cell<u16>) {
        hinted(self.strings[instruction.index()])
    }
}

pub(super) fn hinted(key: Gc<Str>) -> (Gc<Str>, Cell<u16>) {
    (key, Cell::new(key.hash as u16))
}

#[derive(Default)]
pub(super) struct Builder {
    pub(super) ops: Vec<Op>,
    pub(super) lines: Vec<u32>,
    pub(super) frame_size: Slot,
    pub(super) takes_all_as_varargs: bool,
    /// Each `NewTable`, with the number of fields that it asks room for.
    tables: Vec<(usize, usize)>,
    line: u32,
    loop_heat: i32,
    /// For each instruction, the index of the first op that came after its start.
    starts: Vec<u32>,
    /// The op after each label so far.
    labels: Vec<usize>,
    /// Jumps, with the labels that they go to.
    jumps: Vec<(usize, usize)>,
}

impl Builder {
    pub(super) fn new(constants: &Constants) -> Self {
        Self { loop_heat: constants.loop_heat, ..Self::default() }
    }

    pub(super) fn begin(&mut self, instruction: &Instruction) {
        self.starts.push(self.ops.len() as u32);
        self.line = instruction.line;
    }

    pub(super) fn op_index(&self, instruction: u32) -> u32 {
        self.starts.get(instruction as usize).copied().unwrap_or(self.ops.len() as u32)
    }

    pub(super) fn push(&mut self, op: Op) {
        self.ops.push(op);
        self.lines.push(self.line);
    }

    pub(super) fn label(&mut self) {
        self.labels.push(self.ops.len());
    }

    /// Adds a jump to a label. Going backward takes an op that counts steps.
    pub(super) fn jump(&mut self, op: Op, label: usize) {
        let op = match op {
            _ if label >= self.labels.len() || op.heat().is_some() => op,
            Op::Jump { .. } => Op::Loop { offset: 0, heat: self.heat() },
            mut conditional => {
                conditional.set_offset(1);
                self.push(conditional);
                self.push(Op::Jump { offset: 1 });
                Op::Loop { offset: 0, heat: self.heat() }
            }
        };
        self.jumps.push((self.ops.len(), label));
        self.push(op);
    }

    fn heat(&self) -> Cell<i32> {
        Cell::new(self.loop_heat)
    }

    /// Adds one of the four instructions of `for` loops, whose registers start at `state`.
    pub(super) fn loop_instruction(&mut self, instruction: &Instruction, state: Slot) {
        let (offset, heat) = (0, self.heat());
        match instruction.opcode {
            Opcode::ForPrepare => self.jump(Op::ForPrepare { state, offset }, instruction.index()),
            Opcode::ForLoop => self.jump(Op::ForLoop { state, offset, heat }, instruction.index()),
            Opcode::IteratorLoop => self.jump(Op::IteratorLoop { state, offset, heat }, instruction.index()),
            _ => self.push(Op::IteratorCall { state, results: instruction.index() as u16 }),
        }
    }

    pub(super) fn new_table(&mut self, dst: Slot, instruction: &Instruction) {
        let Operand::Sizes(items, fields) = instruction.operand else { unreachable!("the module has been verified") };
        self.tables.push((self.ops.len(), MAX_TEMPLATE_FIELDS.min(fields as usize)));
        self.push(Op::NewTable { dst, items, template: None });
    }

    /// Resolves jumps and templates, and makes the frame cover every slot. The interpreter's safety rests on this.
    pub(super) fn finish(&mut self, machine: &mut Machine, constants: &mut Constants) -> Result<()> {
        for &(index, label) in &self.jumps {
            self.ops[index].set_offset((self.labels[label] as isize - index as isize - 1) as i32);
        }
        for (index, fields) in std::mem::take(&mut self.tables) {
            let shape = Shape { fields, keys: foresee_keys(&self.ops[index..], fields) };
            if shape.fields + shape.keys.len() == 0 {
                continue;
            }
            let made = match constants.templates.get(&shape) {
                Some(&known) => known,
                None => Table::template(&mut machine.heap, shape.fields, &shape.keys)?,
            };
            constants.templates.insert(shape, made);
            if let Op::NewTable { template, .. } = &mut self.ops[index] {
                *template = Some(made);
            }
        }
        let mut is_open = false;
        for (index, op) in self.ops.iter().enumerate() {
            let mut end = 0;
            let written = op.slots(|read| end = end.max(read.end));
            assert!(end.max(written.end) <= self.frame_size.into(), "an op stays in its frame");
            let furthest = op.target(index).unwrap_or(0).max(index + usize::from(op.falls_through()));
            assert!(furthest < self.ops.len(), "an op stays in its function");
            assert!(is_open || op.closes().is_none(), "open values are taken just after they are made");
            is_open = op.opens().is_some() || is_open && matches!(op, Op::Move { .. } | Op::Const { .. });
        }
        Ok(())
    }
}

/// The names that the table which `ops` begin by making gets in its constructor, or soon after, as in
/// `local self = setmetatable({}, Class); self.x = 0`. A wrong guess costs only room, since a key without a value is no
/// key at all.
fn foresee_keys(ops: &[Op], fields: usize) -> Vec<Gc<Str>> {
    /// How far to look for the next assignment, in ops; inside a constructor, eight times as far.
    const REACH: usize = 24;
    let Op::NewTable { dst: mut table, .. } = ops[0] else { return Vec::new() };
    let (mut keys, mut idle) = (Vec::new(), 0);
    for op in &ops[1..] {
        idle += 1;
        match *op {
            _ if idle > REACH * if keys.len() < fields { 8 } else { 1 } || keys.len() == MAX_TEMPLATE_FIELDS => break,
            Op::SetField { object, key, .. } if object == table && !keys.contains(&key) => {
                keys.push(key);
                idle = 0;
            }
            Op::Call { function, results: 1, .. } if function + 1 == table => table = function,
            _ if op.slots(|_| {}).contains(&table.into()) || op.offset().is_some() && keys.len() >= fields => break,
            _ => {}
        }
    }
    keys
}

pub(super) fn arithmetic_of(opcode: Opcode) -> Option<Arithmetic> {
    Some(match opcode {
        Opcode::Add => Arithmetic::Add,
        Opcode::Subtract => Arithmetic::Subtract,
        Opcode::Multiply => Arithmetic::Multiply,
        Opcode::Divide => Arithmetic::Divide,
        Opcode::Modulo => Arithmetic::Modulo,
        Opcode::Power => Arithmetic::Power,
        _ => return None,
    })
}

pub(super) fn arithmetic_op(operator: Arithmetic, dst: Slot, a: Slot, b: Slot) -> Op {
    match operator {
        Arithmetic::Add => Op::Add { dst, a, b },
        Arithmetic::Subtract => Op::Subtract { dst, a, b },
        Arithmetic::Multiply => Op::Multiply { dst, a, b },
        Arithmetic::Divide => Op::Divide { dst, a, b },
        Arithmetic::Modulo => Op::Modulo { dst, a, b },
        Arithmetic::Power => Op::Power { dst, a, b },
    }
}
