//! Tables: an array part for the keys 1 to n, and an open-addressed hash part for the rest.
//!
//! Assigning nil leaves the key in its node, so that traversals and the hints in instructions stay valid. The collector
//! keeps such a key alive only if it is a string; any other is just a bit pattern that still hashes to its place.

use std::cell::Cell;
use std::ptr::NonNull;

use super::value::tag;
use super::{Gc, Heap, Object, Result, Str, Throw, Value};
use crate::limits::MAX_TABLE_ENTRIES;

/// One entry of the hash part. A nil key marks a node that has never been used.
#[repr(C)]
pub struct Node {
    pub key: Cell<Value>,
    pub value: Cell<Value>,
}

/// The hash part of every table that has none. It is never written: no key matches it, and it counts as full.
static NO_NODES: [Value; 2] = [Value::NIL; 2];

/// Hash parts up to this size may fill up completely.
const SMALL_NODES: usize = 8;

/// Array parts up to this size are searched for their border afresh each time.
const SMALL_ARRAY: usize = 16;

/// How many items are looked at to tell whether an array part is full.
const SAMPLED_ITEMS: usize = 512;

#[repr(C)]
pub struct Table {
    pub array: Cell<*mut Value>,
    pub nodes: Cell<*mut Node>,
    pub metatable: Cell<Option<Gc<Table>>>,
    /// The [`Str::filter_bit`] of every string key, and [`Table::WATCHED`]. Proves most absent keys absent.
    pub filter: Cell<u64>,
    pub array_size: Cell<u32>,
    /// The number of nodes, less one.
    pub mask: Cell<u32>,
    /// How many more nodes may be taken before the table is rebuilt.
    pub free: Cell<u32>,
    /// The border that the last search of the array part found, or zero.
    pub border: Cell<u32>,
}

impl Object for Table {
    const TAG: u64 = tag::TABLE;
}

impl Table {
    /// Set in the filter when compiled code depends on the table's fields.
    pub const WATCHED: u64 = 1;

    #[inline(always)]
    pub fn empty() -> Self {
        Self {
            array: Cell::new(NonNull::dangling().as_ptr()),
            nodes: Cell::new(NO_NODES.as_ptr().cast_mut().cast()),
            metatable: Cell::new(None),
            filter: Cell::new(0),
            array_size: Cell::new(0),
            mask: Cell::new(0),
            free: Cell::new(0),
            border: Cell::new(0),
        }
    }

    /// A table with room for that many items and fields.
    #[inline]
    pub(crate) fn create(heap: &mut Heap, items: usize, fields: usize) -> Result<Gc<Self>> {
        let table = heap.create(Self::empty(), 0);
        if items > 0 {
            table.grow_array(heap, items)?;
        }
        if fields > 0 {
            table.replace_nodes(allocate_nodes(heap, fields)?);
        }
        Ok(table)
    }

    /// A table with room for `items`, and with the keys of `template` already in their nodes.
    #[inline]
    pub(super) fn from_template(heap: &mut Heap, items: usize, template: &Self) -> Result<Gc<Self>> {
        let table = Self::create(heap, items, 0)?;
        if template.has_nodes() {
            let source = template.nodes();
            let nodes = heap.allocate(size_of_val(source))?.cast::<Node>();
            for (index, node) in source.iter().enumerate() {
                // SAFETY: the new block has as many nodes.
                unsafe { nodes.add(index).write(Node { key: node.key.clone(), value: Cell::new(Value::NIL) }) };
            }
            table.nodes.set(nodes);
            table.mask.set(template.mask.get());
            table.free.set(template.free.get());
            table.filter.set(template.filter.get());
        }
        Ok(table)
    }

    /// A table with room for `fields`, and with `keys` in place without values.
    pub(crate) fn template(heap: &mut Heap, fields: usize, keys: &[Gc<Str>]) -> Result<Gc<Self>> {
        let table = Self::create(heap, 0, fields.max(keys.len()))?;
        for &key in keys {
            table.set(heap, key.into(), Value::TRUE)?;
        }
        table.nodes().iter().filter(|node| !node.key.get().is_nil()).for_each(|node| node.value.set(Value::NIL));
        Ok(table)
    }

    /// The array part. It moves when a key is added.
    #[inline(always)]
    pub fn array(&self) -> &[Cell<Value>] {
        // SAFETY: the table owns that many values.
        unsafe { std::slice::from_raw_parts(self.array.get().cast(), self.array_size.get() as usize) }
    }

    /// The hash part. It moves when a key is added.
    #[inline(always)]
    pub fn nodes(&self) -> &[Node] {
        // SAFETY: the table owns that many nodes, or refers to the one in `NO_NODES`.
        unsafe { std::slice::from_raw_parts(self.nodes.get(), self.mask.get() as usize + 1) }
    }

    #[inline(always)]
    pub fn has_nodes(&self) -> bool {
        self.nodes.get().cast_const() != NO_NODES.as_ptr().cast()
    }

    #[inline(always)]
    pub fn is_watched(&self) -> bool {
        self.filter.get() & Self::WATCHED != 0
    }

    /// The node at `position`, wrapped to the size of the hash part.
    #[inline(always)]
    pub fn node(&self, position: u32) -> &Node {
        // SAFETY: the mask is less than the number of nodes.
        unsafe { &*self.nodes.get().add((position & self.mask.get()) as usize) }
    }

    /// The place in the array part for `key`.
    #[inline(always)]
    pub fn item(&self, key: Value) -> Option<&Cell<Value>> {
        self.array().get(key.as_integer()?.wrapping_sub(1) as u32 as usize)
    }

    /// The position of the node with `key`, which may have no value.
    #[inline(always)]
    fn probe(&self, key: Value, hash: u32) -> Option<u32> {
        let mut position = hash;
        for _ in 0..self.mask.get() + 1 {
            match self.node(position).key.get() {
                found if found == key => return Some(position & self.mask.get()),
                Value::NIL => break,
                _ => position = position.wrapping_add(stride(key, hash)),
            }
        }
        None
    }

    /// The position of the node with the string `key`, which may have no value.
    #[inline(always)]
    pub fn find_field(&self, key: Gc<Str>) -> Option<u32> {
        if self.filter.get() & key.filter_bit() == 0 { None } else { self.probe(key.into(), key.hash) }
    }

    #[inline(always)]
    fn find(&self, key: Value) -> Option<u32> {
        match key.get::<Str>() {
            Some(name) => self.find_field(name),
            None if key.is_nil() => None,
            None => self.probe(normalize(key), hash(normalize(key))),
        }
    }

    /// Where the value for `key` is kept, if the table has a place for it.
    #[inline(always)]
    pub fn place(&self, key: Value) -> Option<&Cell<Value>> {
        self.item(key).or_else(|| Some(&self.node(self.find(key)?).value))
    }

    #[inline(always)]
    pub fn field(&self, key: Gc<Str>) -> Value {
        self.find_field(key).map_or(Value::NIL, |position| self.node(position).value.get())
    }

    #[inline]
    pub fn get(&self, key: Value) -> Value {
        self.place(key).map_or(Value::NIL, Cell::get)
    }

    /// Stores under a key that is neither nil nor NaN, telling no watcher.
    #[inline]
    pub fn set(&self, heap: &mut Heap, key: Value, value: Value) -> Result<()> {
        match self.place(key) {
            Some(place) => place.set(value),
            None if value.is_nil() => {}
            None => return self.insert(heap, normalize(key), value),
        }
        Ok(())
    }

    fn insert(&self, heap: &mut Heap, key: Value, value: Value) -> Result<()> {
        let size = self.array().len();
        if !self.has_nodes() && key.is::<Str>() {
            // Few objects stop at one field.
            self.replace_nodes(allocate_nodes(heap, 4)?);
        }
        if key == Value::count(size + 1) && self.is_array_full() {
            self.grow_array(heap, (size + 1).next_power_of_two())?;
            self.array()[size].set(value);
        } else if !self.occupy(key, value) {
            self.rebuild(heap, key)?;
            self.put_back(key, value);
        }
        Ok(())
    }

    /// A large array part is judged by a sample, or each try to append to one with a hole would take a search.
    #[inline]
    fn is_array_full(&self) -> bool {
        let array = self.array();
        let holds = |item: &Cell<Value>| !item.get().is_nil();
        if array.len() <= SAMPLED_ITEMS {
            return array.iter().all(holds);
        }
        (0..SAMPLED_ITEMS as u64)
            .all(|sample| holds(&array[((u64::from(scramble(sample)) * array.len() as u64) >> 32) as usize]))
    }

    /// Puts a new key in the first node of its sequence that has no value, if there is room.
    #[inline(always)]
    fn occupy(&self, key: Value, value: Value) -> bool {
        let (hash, bit) = key.get::<Str>().map_or_else(|| (hash(key), 0), |name| (name.hash, name.filter_bit()));
        let mut position = hash;
        for _ in 0..self.mask.get() + 1 {
            let node = self.node(position);
            if node.value.get().is_nil() {
                if node.key.get().is_nil() {
                    let Some(free) = self.free.get().checked_sub(1) else { break };
                    self.free.set(free);
                }
                node.key.set(key);
                node.value.set(value);
                self.filter.set(self.filter.get() | bit);
                return true;
            }
            position = position.wrapping_add(stride(key, hash));
        }
        false
    }

    /// Stores an entry for which a rebuild has made room.
    fn put_back(&self, key: Value, value: Value) {
        match self.item(key) {
            Some(item) => item.set(value),
            None => assert!(self.occupy(key, value), "a rebuilt table has room for its entries"),
        }
    }

    /// Extends the array part to `size`, moving in what the hash part has for it.
    #[inline]
    pub(super) fn grow_array(&self, heap: &mut Heap, size: usize) -> Result<()> {
        let old = self.array().len();
        self.resize_array(heap, size)?;
        if !self.has_nodes() {
            return Ok(());
        }
        let take = |node: &Node| {
            if let Some(item) = self.item(node.key.get()) {
                item.set(node.value.replace(Value::NIL));
                // The node stays in other keys' sequences, so it gets a key that no lookup asks for.
                node.key.set(Value::number(-0.0));
            }
        };
        if self.nodes().len() < size - old {
            self.nodes().iter().for_each(take);
        } else {
            (old + 1..=size).filter_map(|key| self.find(Value::count(key))).for_each(|at| take(self.node(at)));
        }
        Ok(())
    }

    #[inline(always)]
    fn resize_array(&self, heap: &mut Heap, size: usize) -> Result<()> {
        if size > MAX_TABLE_ENTRIES {
            return Err(Throw::Memory);
        }
        let old = self.array().len();
        let bytes = size * size_of::<Value>();
        // SAFETY: the table owns its array part, and the new values are written before the size includes them.
        unsafe {
            let array = match old {
                0 => heap.allocate(bytes)?,
                _ => heap.resize(self.array.get().cast(), old * size_of::<Value>(), bytes)?,
            };
            let array = array.cast::<Value>();
            match size {
                ..=2 if old == 0 => array.cast::<[Value; 2]>().write([Value::NIL; 2]),
                _ => (old..size).for_each(|index| array.add(index).write(Value::NIL)),
            }
            self.array.set(array);
        }
        self.array_size.set(size as u32);
        Ok(())
    }

    /// Chooses new sizes for both parts, with room for `new_key`, and moves the entries over.
    #[inline(never)]
    fn rebuild(&self, heap: &mut Heap, new_key: Value) -> Result<()> {
        let keys = || self.nodes().iter().filter(|node| !node.value.get().is_nil()).map(|node| node.key.get());
        let live = keys().count();
        let old_size = self.array().len();
        let has_numbers = keys().chain([new_key]).any(Value::is_number);
        let (size, mut fields) = if has_numbers { self.divide(keys().chain([new_key])) } else { (old_size, live + 1) };
        if self.has_nodes() && live < capacity(self.nodes().len()) {
            // Keys come and go here. Without slack, every few would cause another rebuild, which for
            // numbers counts the array part too.
            fields += fields / 2 + if has_numbers && fields > 0 { size / 64 } else { 0 };
        }

        let fresh = if fields == 0 { Self::empty().nodes_and_count() } else { allocate_nodes(heap, fields)? };
        let leaving: Vec<Value> = self.array().get(size..).unwrap_or_default().iter().map(Cell::get).collect();
        if size != old_size {
            self.resize_array(heap, size)?;
            self.border.set(0);
        }
        let (old_nodes, old_count) = self.nodes_and_count();
        self.replace_nodes(fresh);
        for (index, &value) in leaving.iter().enumerate().filter(|(_, value)| !value.is_nil()) {
            self.put_back(Value::count(size + index + 1), value);
        }
        // SAFETY: the old nodes stay valid until they are released, and nothing else refers to them.
        unsafe {
            for node in std::slice::from_raw_parts(old_nodes, old_count) {
                if !node.value.get().is_nil() {
                    self.put_back(node.key.get(), node.value.get());
                }
            }
            heap.release(old_nodes.cast(), old_count * size_of::<Node>());
        }
        Ok(())
    }

    /// The largest power of two for the array part that would be more than half full, and how many entries remain.
    fn divide(&self, other_keys: impl Iterator<Item = Value>) -> (usize, usize) {
        let magnitude = |key: usize| key.next_power_of_two().trailing_zeros() as usize;
        let mut by_magnitude = [0; MAX_TABLE_ENTRIES.trailing_zeros() as usize + 1];
        let mut total = 0;
        let items = self.array().iter().enumerate().filter(|(_, item)| !item.get().is_nil());
        for key in items.map(|(index, _)| index as i32 + 1).chain(other_keys.map(|key| key.as_integer().unwrap_or(0))) {
            total += 1;
            if key > 0 && key as usize <= MAX_TABLE_ENTRIES {
                by_magnitude[magnitude(key as usize)] += 1;
            }
        }
        let (mut below, mut best) = (0, (0, total));
        for (power, count) in by_magnitude.into_iter().enumerate() {
            below += count;
            if count > 0 && below > (1 << power) / 2 {
                best = (1 << power, total - below);
            }
        }
        best
    }

    fn nodes_and_count(&self) -> (*mut Node, usize) {
        (self.nodes.get(), if self.has_nodes() { self.nodes().len() } else { 0 })
    }

    fn replace_nodes(&self, (nodes, count): (*mut Node, usize)) {
        self.nodes.set(nodes);
        self.mask.set(count.saturating_sub(1) as u32);
        self.free.set(capacity(count) as u32);
        self.filter.set(self.filter.get() & Self::WATCHED);
    }

    /// The `#` operator: an integer key with a value whose successor has none, or zero.
    #[inline]
    pub fn length(&self) -> usize {
        let array = self.array();
        let holds = |key: usize| !array[key - 1].get().is_nil();
        if array.is_empty() || holds(array.len()) {
            return if self.has_nodes() { self.length_beyond_array() } else { array.len() };
        }
        // The last item is nil, so a key that holds a value has its successor in the array too.
        let last = self.border.get() as usize;
        let border = match last {
            0 => bisect(0, array.len(), holds),
            _ if holds(last) && !holds(last + 1) => return last,
            _ if holds(last) && !holds(last + 2) => last + 1,
            _ if last > 1 && !holds(last) && holds(last - 1) => last - 1,
            _ => bisect(0, array.len(), holds),
        };
        if array.len() > SMALL_ARRAY {
            self.border.set(border as u32);
        }
        border
    }

    fn length_beyond_array(&self) -> usize {
        let holds = |key: usize| !self.get(Value::count(key)).is_nil();
        let (mut present, mut absent) = (self.array().len(), self.array().len() + 1);
        while holds(absent) {
            (present, absent) = (absent, absent * 2);
            if absent > i32::MAX as usize {
                return (1..).take_while(|&key| holds(key)).count();
            }
        }
        bisect(present, absent, holds)
    }

    /// The least positive integer key that has no value.
    pub(super) fn first_gap(&self) -> usize {
        let array = self.array();
        // A chunk is tested without a branch for each item.
        let is_full = |chunk: &&[Cell<Value>; 32]| !chunk.iter().fold(false, |gap, item| gap | item.get().is_nil());
        let filled = array.as_chunks().0.iter().take_while(is_full).count() * 32;
        filled + 1 + (filled + 1..).take_while(|&key| !self.get(Value::count(key)).is_nil()).count()
    }

    /// The position at which a traversal goes on after `key`, or `None` if the table does not know the key.
    #[inline]
    pub(crate) fn position_after(&self, key: Value) -> Option<usize> {
        match key.as_integer() {
            _ if key.is_nil() => Some(0),
            Some(index) if self.item(key).is_some() => Some(index as usize),
            _ => Some(self.array().len() + self.find(key)? as usize + 1),
        }
    }

    /// The first entry from `position` on, with the position after it.
    #[inline(always)]
    pub(crate) fn entry_from(&self, mut position: usize) -> Option<(Value, Value, usize)> {
        while let Some(item) = self.array().get(position) {
            position += 1;
            if !item.get().is_nil() {
                return Some((Value::count(position), item.get(), position));
            }
        }
        loop {
            let node = self.nodes().get(position - self.array().len())?;
            position += 1;
            if !node.value.get().is_nil() {
                return Some((node.key.get(), node.value.get(), position));
            }
        }
    }
}

/// A border between a key that is present, or zero, and one that is absent.
fn bisect(mut present: usize, mut absent: usize, holds: impl Fn(usize) -> bool) -> usize {
    while absent - present > 1 {
        let middle = present.midpoint(absent);
        if holds(middle) { present = middle } else { absent = middle }
    }
    present
}

/// Makes the two zeros one key.
#[inline(always)]
fn normalize(key: Value) -> Value {
    if key == Value::computed(-0.0) { Value::computed(0.0) } else { key }
}

/// The hash of a key that is not a string. Integers that are close, as in a queue, get nodes that are close.
#[inline(always)]
fn hash(key: Value) -> u32 {
    key.as_integer().map_or_else(|| scramble(key.bits()), i32::cast_unsigned)
}

#[inline(always)]
fn scramble(bits: u64) -> u32 {
    let product = u128::from(bits ^ bits >> 32) * 0x9E37_79B9_7F4A_7C15;
    (product >> 32) as u32 ^ (product >> 64) as u32
}

/// The distance between the nodes of a key's sequence. Being odd, it visits them all; depending on the whole key, it
/// keeps keys that start at one node, or a table that is copied in order, from piling up.
#[inline(always)]
fn stride(key: Value, hash: u32) -> u32 {
    (if key.is::<Str>() { hash } else { scramble(key.bits()) }).rotate_right(16) | 1
}

/// How many of that many nodes may be in use.
fn capacity(nodes: usize) -> usize {
    if nodes <= SMALL_NODES { nodes } else { nodes / 4 * 3 }
}

fn allocate_nodes(heap: &mut Heap, entries: usize) -> Result<(*mut Node, usize)> {
    if entries > MAX_TABLE_ENTRIES {
        return Err(Throw::Memory);
    }
    let count = entries.next_power_of_two();
    let count = if capacity(count) < entries { count * 2 } else { count };
    let nodes = heap.allocate(count.checked_mul(size_of::<Node>()).ok_or(Throw::Memory)?)?.cast::<Node>();
    for index in 0..count {
        // SAFETY: the block has room for that many nodes.
        unsafe { nodes.add(index).write(Node { key: Cell::new(Value::NIL), value: Cell::new(Value::NIL) }) };
    }
    Ok((nodes, count))
}
