//! Cranelift, and the memory that its code runs from.

use std::error::Error;
use std::mem::ManuallyDrop;
use std::ptr::NonNull;

use cranelift_codegen::Context;
use cranelift_codegen::ir::Function;
use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_codegen::settings::{self, Configurable};
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{Linkage, Module, default_libcall_names};
use lasm_reggie::internals::Entry;

use crate::ir::{Target, bridge};

pub(crate) struct Backend {
    isa: OwnedTargetIsa,
    context: Context,
    bridge: Option<Code>,
}

/// The machine code of a unit.
pub(crate) struct Code {
    pub(crate) entry: Entry,
    /// The address of the body, which is the entry unless there is an adapter.
    pub(crate) body: usize,
    pub(crate) bytes: usize,
    _memory: Memory,
}

/// A module for one unit, so that it can be freed alone. Its pages are writable only until they become executable.
struct Memory(ManuallyDrop<JITModule>);

impl Backend {
    /// Fails where Cranelift has no back end, or where the machine's layout is not the one that the translator writes.
    pub(crate) fn new() -> Result<Self, Box<dyn Error>> {
        if !cfg!(all(target_pointer_width = "64", target_endian = "little")) {
            return Err("compiled code needs a 64-bit little-endian processor".into());
        }
        let mut flags = settings::builder();
        // The translator has removed what is redundant; measured, optimizing again only takes longer.
        flags.set("opt_level", "none")?;
        flags.set("enable_verifier", if cfg!(debug_assertions) { "true" } else { "false" })?;
        flags.set("unwind_info", "false")?;
        let isa = cranelift_native::builder()?.finish(settings::Flags::new(flags))?;
        let mut backend = Self { isa, context: Context::new(), bridge: None };
        backend.bridge = Some(backend.compile(vec![bridge(backend.isa.default_call_conv())], "bridge")?);
        Ok(backend)
    }

    pub(crate) fn target(&self) -> Target {
        Target { call_conv: self.isa.default_call_conv(), bridge: self.bridge.as_ref().map_or(0, |code| code.body) }
    }

    /// Compiles a unit's body, and its adapter if it has one. The last is the [`Entry`]. `name` is
    /// what `perf` calls them.
    pub(crate) fn compile(&mut self, functions: Vec<Function>, name: &str) -> Result<Code, Box<dyn Error>> {
        let module = JITModule::new(JITBuilder::with_isa(self.isa.clone(), default_libcall_names()));
        let (mut memory, mut ids, mut bytes) = (Memory(ManuallyDrop::new(module)), Vec::new(), 0);
        for (function, suffix) in functions.into_iter().zip(["", " (adapter)"]) {
            let id = memory.0.declare_function(&format!("{name}{suffix}"), Linkage::Local, &function.signature)?;
            self.context.clear();
            self.context.func = function;
            let defined = memory.0.define_function(id, &mut self.context);
            debug_assert!(defined.is_ok(), "Cranelift takes what the translator writes: {defined:?}");
            defined?;
            bytes += self.context.compiled_code().map_or(0, |compiled| compiled.code_buffer().len());
            ids.push(id);
        }
        memory.0.finalize_definitions()?;
        let [body, entry] = [ids[0], ids[ids.len() - 1]].map(|id| memory.0.get_finalized_function(id));
        let entry = Entry(NonNull::new(entry.cast_mut()).ok_or("the code has no address")?);
        Ok(Code { entry, body: body as usize, bytes, _memory: memory })
    }
}

impl Drop for Memory {
    fn drop(&mut self) {
        // SAFETY: a unit is dropped only when no frame runs it, and the module is not used again.
        unsafe { ManuallyDrop::take(&mut self.0).free_memory() };
    }
}
