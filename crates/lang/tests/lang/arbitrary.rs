//! Random chunks. Most indices are in range and most bits make sense, so that the near misses are met too.

use fastrand::Rng;
use lasm_luau::*;

const TEXTS: [&[u8]; 16] = [
    b"",
    b"a",
    b"b",
    b"main",
    b"P_main",
    b"anon_1",
    b"a_2",
    b"end",
    b"_",
    b"_G",
    b"R1",
    b"number",
    b"two words",
    b"\0\xFF\"\\\r\n",
    "é\u{FDD0}\u{202E}".as_bytes(),
    &[b'x'; 3000],
];
const FLOATS: [f64; 9] = [0.0, -0.0, 1.0, -2.5, 0.1, 1e300, 5e-324, f64::NEG_INFINITY, f64::NAN];

struct Maker {
    rng: Rng,
    /// One choice in this many is wild.
    calm: u32,
    version: Version,
    types_version: u8,
    strings: usize,
}

pub(crate) fn chunk(seed: u64) -> Chunk {
    let mut rng = Rng::with_seed(seed);
    let mut chunk = Chunk::new(rng.choice(Version::all().collect::<Vec<_>>()).unwrap());
    if chunk.version.has_types() {
        chunk.types_version = rng.u8(1..=3);
    }
    let calm = rng.choice([3, 12, 100, u32::MAX]).unwrap();
    chunk.strings = TEXTS.iter().filter(|_| rng.u8(..3) > 0).map(|text| text.to_vec()).collect();
    chunk.strings.extend((rng.u32(..calm) < 3).then(|| b"a".to_vec()));
    rng.shuffle(&mut chunk.strings);
    let mut maker =
        Maker { rng, calm, version: chunk.version, types_version: chunk.types_version, strings: chunk.strings.len() };
    if chunk.types_version == 3 {
        chunk.userdata = maker.some(3, |maker| UserdataName::new(maker.index(3) as u8 % 255, maker.string()));
    }
    let count = maker.rng.usize(..5);
    chunk.protos = (0..count).map(|index| maker.proto(index)).collect();
    for (index, needed) in chunk.upvalues_needed().into_iter().enumerate() {
        chunk.protos[index].upvalues = if maker.wild() { maker.rng.u8(..4) } else { needed as u8 };
    }
    chunk.main = maker.index(count);
    chunk.tail = maker.junk();
    chunk
}

impl Maker {
    fn wild(&mut self) -> bool {
        self.rng.u32(..self.calm) == 0
    }

    fn some<T>(&mut self, most: usize, mut make: impl FnMut(&mut Self) -> T) -> Vec<T> {
        (0..self.rng.usize(..=most)).map(|_| make(self)).collect()
    }

    fn junk(&mut self) -> Vec<u8> {
        if self.wild() { self.some(4, |maker| maker.rng.u8(..)) } else { Vec::new() }
    }

    fn index(&mut self, length: usize) -> u32 {
        if self.wild() { self.rng.u32(..) >> self.rng.u32(..32) } else { self.rng.u32(..length.max(1) as u32) }
    }

    fn string(&mut self) -> StringRef {
        StringRef(self.index(self.strings).wrapping_add(1))
    }

    fn float(&mut self) -> f64 {
        match self.rng.u8(..4) {
            0 => f64::from_bits(self.rng.u64(..)),
            1 => f64::from_bits(self.rng.u64(..) | 0x7FF << 52),
            _ => self.rng.choice(FLOATS).unwrap(),
        }
    }

    fn single(&mut self) -> f32 {
        let bits = self.rng.u32(..);
        f32::from_bits(self.rng.choice([bits, bits | 0xFF << 23, 0, 1 << 31]).unwrap())
    }

    fn ty(&mut self) -> Type {
        let known = self.rng.choice([0, 2, 3, 5, 15, 15, 64, 65]).unwrap();
        if self.wild() { Type(self.rng.u8(..)) } else { Type(known).with_optional(self.rng.bool()) }
    }

    fn constant(&mut self, earlier: &[Constant], function: usize) -> Constant {
        let strings: Vec<u32> =
            (0..).zip(earlier).filter(|(_, k)| k.is(ConstantKind::String)).map(|(slot, _)| slot).collect();
        let name = |maker: &mut Self| {
            maker.rng.choice(&strings).copied().filter(|_| !maker.wild()).unwrap_or_else(|| maker.index(9))
        };
        let constant = match self.rng.u8(..if strings.is_empty() { 12 } else { 20 }) {
            0 => Constant::Nil,
            1 => Constant::Boolean(self.index(2) as u8),
            2 => Constant::Number(self.float()),
            3 if function > 0 || self.wild() => Constant::Closure(self.index(function)),
            4 => Constant::Vector(std::array::from_fn(|_| self.single())),
            5 => Constant::DoubleVector(Box::new(std::array::from_fn(|_| self.float()))),
            6 => Constant::Integer(self.rng.choice([i64::MIN, i64::MAX, -1, 0, 300]).unwrap()),
            12 | 13 => Constant::Import(Import::new(&self.some(3, name)).unwrap_or(Import(self.index(1)))),
            14 | 15 => Constant::Table(self.some(3, |maker| maker.index(earlier.len())).into()),
            16..=18 => Constant::TableWithValues(
                self.some(3, |maker| (name(maker), (maker.index(earlier.len() + 1) as i32).wrapping_sub(1))).into(),
            ),
            19 => {
                let mut class = Class::default();
                (class.name, class.fields, class.methods) = (name(self), self.some(2, name), self.some(2, name));
                Constant::Class(Box::new(class))
            }
            _ => Constant::String(self.string()),
        };
        let usual = constant.since() <= self.version && !earlier.contains(&constant);
        if usual || self.wild() { constant } else { Constant::Number(self.rng.f64()) }
    }

    fn instruction(&mut self, proto: &mut Proto) {
        if self.wild() {
            return proto.code.push(self.rng.u32(..));
        }
        let op = std::iter::repeat_with(|| *self.rng.choice(Opcode::ALL).unwrap())
            .find(|op| op.versions().contains(&self.version));
        let mut instruction = Instruction::new(op.unwrap());
        for operand in instruction.op.operands() {
            let fitting = |kind| {
                (0..).zip(&proto.constants).filter(move |(_, k)| k.is(kind)).map(|(slot, _)| slot).collect::<Vec<i64>>()
            };
            let value = match operand.kind {
                _ if self.wild() => self.rng.i64(operand.field.range()),
                OperandKind::Constant(kind) => self.rng.choice(fitting(kind)).unwrap_or(0),
                OperandKind::Label => self.rng.i64(-4..5),
                _ => self.rng.i64(0..3),
            };
            instruction = instruction
                .with(operand.field, value.clamp(*operand.field.range().start(), *operand.field.range().end()));
        }
        instruction.append_to(&mut proto.code);
    }

    /// The ends of a scope. Often it lasts to the end of the function.
    fn stretch(&mut self, words: usize) -> (u32, u32) {
        let (one, other) = (self.index(words + 1), if self.rng.bool() { words as u32 } else { self.index(words + 1) });
        if self.wild() { (one, other) } else { (one.min(other), one.max(other)) }
    }

    fn types(&mut self, proto: &Proto) -> Option<Types> {
        if self.wild() {
            return internals::read_types(&self.some(5, |maker| maker.rng.u8(..6)), self.types_version);
        }
        let mut types = TypeInfo::default();
        let parameters = usize::from(proto.parameters) + usize::from(self.wild());
        types.signature =
            (self.types_version == 1 || self.rng.bool()).then(|| (0..parameters).map(|_| self.ty()).collect());
        if self.types_version > 1 {
            types.upvalues = self.some(1, Self::ty);
            types.ranges = self.some(6, |maker| {
                let (start, end) = maker.stretch(proto.code.len());
                TypedRange::new(maker.ty(), maker.index(3) as u8, start..end)
            });
        }
        Some(Types::Known(types))
    }

    fn proto(&mut self, index: usize) -> Proto {
        let (mut proto, version) = (Proto::default(), self.version);
        (proto.parameters, proto.vararg, proto.name) = (self.index(3) as u8, self.rng.bool(), self.string());
        for _ in 0..self.rng.usize(..12) {
            let constant = self.constant(&proto.constants, index);
            proto.constants.push(constant);
        }
        proto.children = self.some(index, |maker| maker.index(index));
        if proto.vararg && !self.wild() {
            Instruction::abc(Opcode::PrepVarargs, proto.parameters, 0, 0).append_to(&mut proto.code);
        }
        self.some(16, |maker| maker.instruction(&mut proto));
        let words = proto.code.len();
        proto.stack_size = if self.wild() { self.rng.u8(..) } else { proto.stack_needed(version) as u8 };
        if version.has_line_defined() {
            proto.line_defined = self.index(2);
        }
        if self.rng.bool() {
            let lines: Vec<i32> = (0..words).map(|_| self.index(2) as i32).collect();
            let unusual = self.wild().then(|| Lines::with_blocks(&lines, self.rng.u8(..), &[-7])).flatten();
            proto.lines = unusual.or_else(|| Some(Lines::new(&lines)));
        }
        if self.rng.bool() {
            let mut debug = DebugInfo::default();
            debug.locals = self.some(6, |maker| {
                let (start, end) = maker.stretch(words);
                Local::new(maker.string(), maker.index(3) as u8, start..end)
            });
            debug.upvalues = self.some(1, Self::string);
            proto.debug = Some(debug);
        }
        if version.has_types() {
            proto.flags = self.index(32) as u8;
            proto.types = self.rng.bool().then(|| self.types(&proto)).flatten();
        }
        if version.has_feedback() {
            proto.feedback = self.some(2, |maker| FeedbackSlot::CallTarget(maker.index(words)));
        }
        if version.has_sizes() {
            proto.cost = if proto.flags & Proto::INLINABLE == 0 { 0 } else { self.rng.u64(..) >> self.rng.u32(..64) };
            proto.tail = self.junk();
        }
        proto
    }
}
