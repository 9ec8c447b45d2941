//! Shorthands for writing Cranelift's IR. All integers are of 64 bits.

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64, I8, I64};
use cranelift_codegen::ir::{
    AbiParam, Block, BlockArg, Function, InstBuilder, MemFlagsData, SigRef, Signature, StackSlot, StackSlotData,
    StackSlotKind, Type,
};
use cranelift_codegen::isa::CallConv;

/// A value in the IR.
pub(crate) type Reg = cranelift_codegen::ir::Value;

/// A place in memory.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Address(pub(crate) Reg, pub(crate) i32);

impl Address {
    pub(crate) fn new(base: Reg, offset: usize) -> Self {
        Self(base, offset as i32)
    }

    pub(crate) fn plus(self, offset: usize) -> Self {
        Self(self.0, self.1 + offset as i32)
    }
}

/// How many values fit in the buffer through which helpers get lists. After them comes the bridge's result.
pub(crate) const BUFFER_VALUES: usize = 16;

/// A helper, where to put its result, the machine, and up to three arguments.
const BRIDGE_PARAMETERS: usize = 6;

/// What code is written for.
#[derive(Clone, Copy)]
pub(crate) struct Target {
    pub(crate) call_conv: CallConv,
    /// The address of the compiled [`bridge`].
    pub(crate) bridge: usize,
}

pub(crate) struct Ir<'a> {
    cursor: FuncCursor<'a>,
    target: Target,
    signatures: Vec<(Vec<Type>, SigRef)>,
    buffer: Option<StackSlot>,
    /// The unit's two parameters.
    pub(crate) machine: Reg,
    pub(crate) base: Reg,
}

impl<'a> Ir<'a> {
    pub(crate) fn new(function: &'a mut Function, target: Target) -> Self {
        function.signature = signature(target.call_conv, &[I64; 2]);
        let mut cursor = FuncCursor::new(function);
        let entry = cursor.func.dfg.make_block();
        cursor.insert_block(entry);
        let [machine, base] = [(); 2].map(|()| cursor.func.dfg.append_block_param(entry, I64));
        Self { cursor, target, signatures: Vec::new(), buffer: None, machine, base }
    }

    /// Gives the function more parameters. The cursor must still be in its first block.
    pub(crate) fn add_parameters(&mut self, types: &[Type]) -> Vec<Reg> {
        self.cursor.func.signature.params.extend(types.iter().copied().map(AbiParam::new));
        types.iter().map(|&ty| self.parameter(self.current(), ty)).collect()
    }

    pub(crate) fn ins(&mut self) -> impl InstBuilder<'_> {
        self.cursor.ins()
    }

    pub(crate) fn new_block(&mut self, is_cold: bool) -> Block {
        let block = self.cursor.func.dfg.make_block();
        self.cursor.func.layout.append_block(block);
        if is_cold {
            self.cursor.func.layout.set_cold(block);
        }
        block
    }

    pub(crate) fn parameter(&mut self, block: Block, ty: Type) -> Reg {
        self.cursor.func.dfg.append_block_param(block, ty)
    }

    pub(crate) fn current(&self) -> Block {
        self.cursor.current_block().expect("the cursor is always in a block")
    }

    /// Goes on at the end of a block.
    pub(crate) fn switch_to(&mut self, block: Block) {
        self.cursor.goto_bottom(block);
    }

    pub(crate) fn jump(&mut self, block: Block, arguments: &[Reg]) {
        self.ins().jump(block, &block_arguments(arguments));
    }

    pub(crate) fn branch(&mut self, condition: Reg, if_set: Block, if_clear: Block) {
        self.branch_with(condition, (if_set, &[]), (if_clear, &[]));
    }

    pub(crate) fn branch_with(&mut self, condition: Reg, if_set: (Block, &[Reg]), if_clear: (Block, &[Reg])) {
        self.ins().brif(condition, if_set.0, &block_arguments(if_set.1), if_clear.0, &block_arguments(if_clear.1));
    }

    pub(crate) fn int(&mut self, value: i64) -> Reg {
        self.ins().iconst(I64, value)
    }

    pub(crate) fn bits(&mut self, bits: u64) -> Reg {
        self.int(bits as i64)
    }

    pub(crate) fn pointer<T>(&mut self, pointer: *const T) -> Reg {
        self.int(pointer as i64)
    }

    pub(crate) fn float(&mut self, value: f64) -> Reg {
        self.ins().f64const(value)
    }

    pub(crate) fn add(&mut self, value: Reg, constant: i64) -> Reg {
        if constant == 0 { value } else { self.ins().iadd_imm_s(value, constant) }
    }

    pub(crate) fn compare(&mut self, condition: IntCC, value: Reg, constant: i64) -> Reg {
        self.ins().icmp_imm_s(condition, value, constant)
    }

    pub(crate) fn bitcast(&mut self, ty: Type, value: Reg) -> Reg {
        self.ins().bitcast(ty, MemFlagsData::new(), value)
    }

    pub(crate) fn address(&mut self, Address(base, offset): Address) -> Reg {
        self.add(base, offset.into())
    }

    /// The address of item `index` of an array whose items have `1 << shift` bytes.
    pub(crate) fn element(&mut self, array: Reg, index: Reg, shift: i64) -> Address {
        let offset = self.ins().ishl_imm_u(index, shift);
        Address(self.ins().iadd(array, offset), 0)
    }

    pub(crate) fn in_machine(&self, offset: usize) -> Address {
        Address::new(self.machine, offset)
    }

    pub(crate) fn load(&mut self, Address(base, offset): Address) -> Reg {
        self.ins().load(I64, MemFlagsData::trusted(), base, offset)
    }

    pub(crate) fn load_float(&mut self, Address(base, offset): Address) -> Reg {
        self.ins().load(F64, MemFlagsData::trusted(), base, offset)
    }

    pub(crate) fn load_u32(&mut self, Address(base, offset): Address) -> Reg {
        self.ins().uload32(MemFlagsData::trusted(), base, offset)
    }

    pub(crate) fn load_u8(&mut self, Address(base, offset): Address) -> Reg {
        self.ins().uload8(I64, MemFlagsData::trusted(), base, offset)
    }

    pub(crate) fn store(&mut self, Address(base, offset): Address, value: Reg) {
        self.ins().store(MemFlagsData::trusted(), value, base, offset);
    }

    pub(crate) fn store_bits(&mut self, address: Address, bits: u64) {
        let value = self.bits(bits);
        self.store(address, value);
    }

    pub(crate) fn buffer(&mut self) -> Address {
        let data = StackSlotData::new(StackSlotKind::ExplicitSlot, (BUFFER_VALUES as u32 + 1) * 8, 3);
        let slot = *self.buffer.get_or_insert_with(|| self.cursor.func.create_sized_stack_slot(data));
        Address(self.ins().stack_addr(I64, slot, 0), 0)
    }

    /// Calls code whose result has the type of its first argument.
    pub(crate) fn call(&mut self, code: Reg, arguments: &[Reg]) -> Reg {
        let shape: Vec<_> = arguments.iter().map(|&argument| self.cursor.func.dfg.value_type(argument)).collect();
        let known = self.signatures.iter().find(|(known, _)| *known == shape).map(|&(_, signature)| signature);
        let signature = known.unwrap_or_else(|| {
            let imported = self.cursor.func.import_signature(signature(self.target.call_conv, &shape));
            self.signatures.push((shape, imported));
            imported
        });
        let call = self.ins().call_indirect(signature, code, arguments);
        self.cursor.func.dfg.first_result(call)
    }

    /// Calls a helper, passing the machine before `arguments`.
    pub(crate) fn helper(&mut self, helper: *const (), arguments: &[Reg]) -> Reg {
        let code = self.pointer(helper);
        self.call(code, &[&[self.machine], arguments].concat())
    }

    /// Calls a helper after which registers still matter. From cold code it goes through the [`bridge`], so that the
    /// call does not make the hot code around it keep its values in memory.
    pub(crate) fn quiet_helper(&mut self, helper: *const (), arguments: &[Reg]) -> Reg {
        if !self.cursor.func.layout.is_cold(self.current()) {
            return self.helper(helper, arguments);
        }
        let (code, result) = (self.pointer(helper), self.buffer().plus(BUFFER_VALUES * 8));
        let mut all = vec![code, self.address(result), self.machine];
        all.extend(arguments);
        assert!(all.len() <= BRIDGE_PARAMETERS);
        all.resize(BRIDGE_PARAMETERS, self.machine);
        let (signature, bridge) =
            (self.cursor.func.import_signature(bridge_signature()), self.int(self.target.bridge as i64));
        self.ins().call_indirect(signature, bridge, &all);
        self.load(result)
    }

    pub(crate) fn truth(&mut self, truth: bool) -> Reg {
        self.ins().iconst(I8, i64::from(truth))
    }
}

/// A function that calls a helper and leaves every register as it was. A helper ignores arguments that it does not take.
pub(crate) fn bridge(call_conv: CallConv) -> Function {
    let mut function = Function::new();
    let mut ir = Ir::new(&mut function, Target { call_conv, bridge: 0 });
    let (helper, result, arguments) = (ir.machine, ir.base, ir.add_parameters(&[I64; BRIDGE_PARAMETERS - 2]));
    let value = ir.call(helper, &arguments);
    ir.store(Address(result, 0), value);
    ir.ins().return_(&[]);
    function.signature = bridge_signature();
    function
}

fn bridge_signature() -> Signature {
    Signature {
        params: vec![AbiParam::new(I64); BRIDGE_PARAMETERS],
        returns: Vec::new(),
        call_conv: CallConv::PreserveAll,
    }
}

fn block_arguments(values: &[Reg]) -> Vec<BlockArg> {
    values.iter().copied().map(BlockArg::Value).collect()
}

fn signature(call_conv: CallConv, types: &[Type]) -> Signature {
    Signature {
        params: types.iter().copied().map(AbiParam::new).collect(),
        returns: vec![AbiParam::new(types[0])],
        call_conv,
    }
}
