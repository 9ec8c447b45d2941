//! Verifying chunks for the commands: the switches, and findings shown with their instructions.

use std::collections::HashMap;

use lasm_base::{Diagnostic, Diagnostics, InstructionPlace, Location};
use lasm_lang::{ListedInstruction, Listing};
use lasm_luau::{Chunk, Finding, Place, Sizes, Version};

use super::luau;
use crate::batch::Outputs;

/// How strictly an input is judged.
#[derive(Clone, Copy, Debug, Default, clap::Args)]
pub(crate) struct Checks {
    /// Go on even if the bytecode could crash the Luau VM
    #[arg(long)]
    pub(crate) no_verify: bool,

    /// Treat warnings as errors
    #[arg(long)]
    pub(crate) deny_warnings: bool,
}

impl Checks {
    /// Reads a chunk that is to be used. A chunk cannot silence a warning, so they show only if they are denied.
    pub(crate) fn read(self, bytes: &[u8]) -> Result<Chunk, Diagnostics> {
        let chunk = lasm_luau::read(bytes)?;
        if self.no_verify {
            return Ok(chunk);
        }
        let mut findings = lasm_luau::verify(&chunk);
        findings.retain(|finding| self.deny_warnings || finding.is_error());
        if findings.is_empty() { Ok(chunk) } else { Err(locate(&findings, &chunk, bytes)?) }
    }

    /// Reads and converts a chunk. A sound result is all that matters, so the input is verified only to explain a failure.
    pub(crate) fn read_converted(self, bytes: &[u8], target: Version) -> Result<Chunk, Diagnostics> {
        let is_verified_first = self.deny_warnings || bytes.first() == Some(&target.number());
        let chunk = if is_verified_first { self.read(bytes)? } else { lasm_luau::read(bytes)? };
        self.convert(chunk, target).map_err(|errors| self.read(bytes).err().unwrap_or(errors))
    }

    /// Converts a chunk. What one version's VMs bear, another's may not, so a new result must pass.
    pub(crate) fn convert(self, chunk: Chunk, target: Version) -> Result<Chunk, Diagnostics> {
        let is_settled = self.no_verify || chunk.version == target;
        let chunk = luau::convert(chunk, target)?;
        let findings = if is_settled { Vec::new() } else { lasm_luau::verify_with(&chunk, &|_, _| false) };
        let describe = |finding: &Finding| {
            let function = finding.place.function.map(|index| format!(", in {}", chunk.describe_function(index)));
            Diagnostic::error(format!("as version {target}{}: {}", function.unwrap_or_default(), finding.message))
                .with_code(finding.rule.code())
        };
        let errors: Diagnostics = findings.iter().map(describe).collect();
        if errors.is_empty() { Ok(chunk) } else { Err(errors) }
    }
}

/// All errors and warnings in the chunk that `bytes` hold.
pub(crate) fn check(bytes: &[u8], outputs: &Outputs) -> Result<Diagnostics, Diagnostics> {
    let chunk = lasm_luau::read(bytes)?;
    let findings = locate(&lasm_luau::verify(&chunk), &chunk, bytes);
    outputs.discard(chunk);
    findings
}

fn locate(findings: &[Finding], chunk: &Chunk, bytes: &[u8]) -> Result<Diagnostics, Diagnostics> {
    if findings.is_empty() {
        return Ok(Diagnostics::default());
    }
    let (_, sizes) = lasm_luau::measure(bytes)?;
    let mut locator = Locator { chunk, sizes, listing: Listing::new(chunk), listed: HashMap::new() };
    Ok(findings.iter().map(|finding| finding.to_diagnostic(|place| locator.locate(place))).collect())
}

struct Locator<'c> {
    chunk: &'c Chunk,
    sizes: Sizes,
    listing: Listing<'c>,
    listed: HashMap<usize, Vec<ListedInstruction>>,
}

impl Locator<'_> {
    fn locate(&mut self, place: Place) -> Location {
        let Some(index) = place.function else { return Location::Whole };
        let (sizes, function) = (&self.sizes.functions()[index], self.chunk.describe_function(index));
        let Some(pc) = place.pc else { return Location::Binary { offset: sizes.offset(), function: Some(function) } };
        let listed = self.listed.entry(index).or_insert_with(|| self.listing.instructions(index));
        let text = listed.binary_search_by_key(&pc, |listed| listed.pc).map_or("", |found| &listed[found].text);
        InstructionPlace::new(sizes.word_offset(pc), function, index, pc, text).into()
    }
}
