//! Which constants must keep their slots in readable text, which otherwise lets the assembler renumber the pool.

use foldhash::HashMap;

use crate::attributes::CODE;
use crate::model::{Body, Class};
use crate::pool::{Constant, Place, Pool, Ref, Tag};

/// Why a constant keeps its slot.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Pin {
    #[default]
    Free,
    /// Raw bytes may refer to the slot. Whatever else uses the constant can have a copy.
    Slot,
    /// It must stay distinct from equal constants, or is part of a cycle, so every use names the slot.
    Identity,
}

/// The pin of each slot of a class that was read.
pub(super) fn find(class: &Class<'_>) -> Vec<Pin> {
    let pool = &class.pool;
    let mut pins = vec![Pin::Free; pool.slots.len()];
    let mut identities = Vec::new();
    class.visit_attributes(&mut |attribute| {
        let raw: &[u8] = match &attribute.body {
            Body::Bytes(bytes) if attribute.kind.is_none() => bytes,
            Body::Malformed(bytes, _) => bytes,
            Body::Code(code) => code.verbatim.unwrap_or_default(),
            Body::InnerClasses(rows) => {
                // The JVM refuses an entry whose inner and outer class are one slot, but not two equal ones.
                let are_twins = |[inner, outer]: [Ref; 2]| {
                    inner != outer && pool.class_name(inner).is_some_and(|name| pool.class_name(outer) == Some(name))
                };
                return identities
                    .extend(rows.iter().map(|row| [row.inner, row.outer]).filter(|&it| are_twins(it)).flatten());
            }
            _ => return,
        };
        // Any two bytes may be an index, and in code so may one, as the operand of `ldc`.
        let is_code = !raw.is_empty() && attribute.is_named(&CODE, pool);
        let singles = raw.iter().filter(|_| is_code).map(|&byte| u16::from(byte));
        for slot in raw.array_windows().map(|&pair| u16::from_be_bytes(pair)).chain(singles) {
            if pool.get(Ref::slot(slot)).is_some() {
                pins[usize::from(slot)] = Pin::Slot;
            }
        }
    });
    identities.extend(twin_dynamics(pool).into_iter().chain(cyclic_dynamics(pool)));
    for reference in identities {
        if let Place::Slot(slot) = reference.place() {
            pins[usize::from(slot)] = Pin::Identity;
        }
    }
    pins
}

/// The Dynamic constants that may be equal to another. Each is computed on its own, so they must not be merged.
fn twin_dynamics(pool: &Pool<'_>) -> Vec<Ref> {
    let mut by_name = HashMap::<_, Vec<_>>::default();
    for (slot, pinned) in pool.pinned() {
        if let Constant::Dynamic(Tag::Dynamic, [_, name_and_type]) = pinned.constant {
            // A prefix tells most names apart, and keeps many constants with one long name cheap.
            let prefix = |text: &[u8]| text.first_chunk::<64>().map_or(text, |chunk| chunk).to_vec();
            let key = pool.name_and_type(name_and_type).map(|(name, descriptor)| [prefix(name), prefix(descriptor)]);
            by_name.entry(key).or_default().push(Ref::slot(slot));
        }
    }
    by_name.into_values().filter(|group| group.len() > 1).flatten().collect()
}

/// The dynamic constants whose bootstrap arguments lead into a cycle, which only numbered references can say.
fn cyclic_dynamics(pool: &Pool<'_>) -> Vec<Ref> {
    let is_node = |reference| matches!(pool.get(reference), Some(Constant::Dynamic(..) | Constant::Bootstrap(_)));
    let constants = pool.pinned().map(|(slot, _)| Ref::slot(slot));
    let bootstraps = (0..pool.bootstraps.len()).map(|slot| Ref::bootstrap_slot(slot as u16));

    // Nodes that wait for no other are taken away until none is left to take.
    let mut waiting_for = HashMap::default();
    let mut users = HashMap::<_, Vec<_>>::default();
    let mut ready = Vec::new();
    for node in constants.chain(bootstraps).filter(|&reference| is_node(reference)) {
        let parts = pool.get(node).into_iter().flat_map(Constant::parts).filter(|&&part| is_node(part));
        match parts.map(|&part| users.entry(part).or_default().push(node)).count() {
            0 => ready.push(node),
            count => _ = waiting_for.insert(node, count),
        }
    }
    while let Some(node) = ready.pop() {
        for user in users.remove(&node).unwrap_or_default() {
            if *waiting_for.entry(user).and_modify(|count| *count -= 1).or_default() == 0 {
                waiting_for.remove(&user);
                ready.push(user);
            }
        }
    }
    waiting_for.into_keys().collect()
}
