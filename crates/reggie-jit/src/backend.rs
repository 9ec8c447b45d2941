//! Cranelift, and the memory that its code runs from.

use std::error::Error;
use std::mem::ManuallyDrop;

use cranelift_codegen::Context;
use cranelift_codegen::ir::Function;
use cranelift_codegen::isa::{CallConv, OwnedTargetIsa};
use cranelift_codegen::settings::{self, Configurable};
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{Linkage, Module, default_libcall_names};
use lasm_reggie::runtime::Entry;

pub(crate) struct Backend {
    isa: OwnedTargetIsa,
    context: Context,
}

/// Machine code, in a module of its own so that it can be freed alone. Its pages are writable only until they become
/// executable.
pub(crate) struct Code {
    module: ManuallyDrop<JITModule>,
    pub(crate) entry: Entry,
    pub(crate) bytes: usize,
}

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
        Ok(Self { isa, context: Context::new() })
    }

    pub(crate) fn call_conv(&self) -> CallConv {
        self.isa.default_call_conv()
    }

    /// Compiles a function with the signature of an [`Entry`]. `name` is what `perf` calls it.
    pub(crate) fn compile(&mut self, function: Function, name: &str) -> Result<Code, Box<dyn Error>> {
        let mut module = JITModule::new(JITBuilder::with_isa(self.isa.clone(), default_libcall_names()));
        let id = module.declare_function(name, Linkage::Local, &function.signature)?;
        self.context.clear();
        self.context.func = function;

        let defined = module.define_function(id, &mut self.context);
        debug_assert!(defined.is_ok(), "Cranelift takes what the translator writes: {defined:?}");
        if let Err(error) = defined.and_then(|()| module.finalize_definitions()) {
            // SAFETY: nothing has run.
            unsafe { module.free_memory() };
            return Err(error.into());
        }

        // SAFETY: that is the function's signature.
        let entry = unsafe { std::mem::transmute::<*const u8, Entry>(module.get_finalized_function(id)) };
        let bytes = self.context.compiled_code().map_or(0, |code| code.code_buffer().len());
        Ok(Code { module: ManuallyDrop::new(module), entry, bytes })
    }
}

impl Drop for Code {
    fn drop(&mut self) {
        // SAFETY: a unit is dropped only when no frame runs it, and the module is not used again.
        unsafe { ManuallyDrop::take(&mut self.module).free_memory() };
    }
}
