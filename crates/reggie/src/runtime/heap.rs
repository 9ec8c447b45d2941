//! The allocator: pages of equal cells with mark bits beside them, and large blocks from the system.
//!
//! Nothing is swept. After a collection, allocation bumps a pointer through each run of unmarked cells in turn, so dead
//! objects cost nothing. The few kinds of object that own other memory are listed, and dropped, by the collector.

use std::alloc::{self, Layout};
use std::ptr::{self, NonNull};

use super::large::LargeBlocks;
use super::{Gc, Result, Throw};

const GRANULE: usize = 16;
const PAGE_BYTES: usize = 16 << 10;
const ARENA_PAGES: usize = 64;
const ARENA: Layout = match Layout::from_size_align(ARENA_PAGES * PAGE_BYTES, PAGE_BYTES) {
    Ok(layout) => layout,
    Err(_) => panic!("a page is a power of two"),
};
/// What a growing heap holds back, untouched, so that there is memory for an error when the system has no more.
const HEADROOM_BYTES: usize = 16 << 20;
const CLASS_SIZES: [usize; 14] = [16, 32, 48, 64, 80, 96, 128, 160, 192, 256, 384, 512, 768, 1024];
const MAX_SMALL: usize = CLASS_SIZES[CLASS_SIZES.len() - 1];
/// The size class for each number of granules.
const CLASS_OF: [u8; MAX_SMALL / GRANULE + 1] = {
    let (mut classes, mut granules, mut class) = ([0; MAX_SMALL / GRANULE + 1], 0, 0);
    while granules < classes.len() {
        if granules * GRANULE > CLASS_SIZES[class] {
            class += 1;
        }
        classes[granules] = class as u8;
        granules += 1;
    }
    classes
};
/// What dead memory is filled with when collecting always, so that a dangling reference fails at once.
const POISON: u8 = 0xDB;

/// The head of a page: a bit for each granule, set for the first granule of a marked cell.
#[repr(C)]
struct Page([u64; PAGE_BYTES / GRANULE / 64]);

impl Page {
    fn is_marked(&self, offset: usize) -> bool {
        self.0[offset / GRANULE / 64] & 1 << (offset / GRANULE % 64) != 0
    }

    fn next_marked(&self, offset: usize) -> Option<usize> {
        let (word, bit) = (offset / GRANULE / 64, offset / GRANULE % 64);
        let first = self.0.get(word)? & !0 << bit;
        let words = std::iter::once(first).chain(self.0[word + 1..].iter().copied());
        let (skipped, bits) = words.enumerate().find(|&(_, bits)| bits != 0)?;
        Some(((word + skipped) * 64 + bits.trailing_zeros() as usize) * GRANULE)
    }

    /// The offset after the last whole cell.
    const fn end(cell: usize) -> usize {
        PAGE_BYTES - (PAGE_BYTES - size_of::<Self>()) % cell
    }
}

/// Free cells of one size, side by side.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Run {
    pub cursor: *mut u8,
    pub limit: *mut u8,
}

const NO_RUN: Run = Run { cursor: ptr::null_mut(), limit: ptr::null_mut() };

/// The pages of one cell size, and how far they have been searched for free cells.
#[derive(Default)]
struct Class {
    pages: Vec<*mut Page>,
    page: usize,
    offset: usize,
}

#[repr(C)]
pub struct Heap {
    pub runs: [Run; CLASS_SIZES.len()],
    /// Whether the next safepoint has work to do.
    pub due: bool,
    classes: [Class; CLASS_SIZES.len()],
    free_pages: Vec<*mut Page>,
    arenas: Vec<*mut u8>,
    large: LargeBlocks,
    headroom: Vec<u8>,
    /// Whether the system has refused an arena since the last collection.
    is_starved: bool,
    /// Bytes that survived the last collection or were handed out since, open runs included.
    handed_out: usize,
    pub(super) threshold: usize,
    pub(super) limit: usize,
    pub(super) collect_always: bool,
}

impl Heap {
    pub(super) fn new(threshold: usize) -> Self {
        Self {
            runs: [NO_RUN; _],
            due: false,
            classes: Default::default(),
            free_pages: Vec::new(),
            arenas: Vec::new(),
            large: LargeBlocks::default(),
            headroom: Vec::new(),
            is_starved: false,
            handed_out: 0,
            threshold,
            limit: usize::MAX,
            collect_always: false,
        }
    }

    /// The index in [`Heap::runs`] and the cell size for an object of `bytes`, unless it is large.
    #[inline(always)]
    pub fn size_class(bytes: usize) -> Option<(usize, usize)> {
        let class = usize::from(*CLASS_OF.get(bytes.div_ceil(GRANULE))?);
        // SAFETY: `CLASS_OF` holds indices of `CLASS_SIZES`.
        unsafe { std::hint::assert_unchecked(class < CLASS_SIZES.len()) };
        Some((class, CLASS_SIZES[class]))
    }

    /// Moves `object` to the heap, with room for `extra` bytes behind it. Together they must be small.
    #[inline(always)]
    pub(super) fn create<T>(&mut self, object: T, extra: usize) -> Gc<T> {
        const { assert!(align_of::<T>() <= GRANULE) };
        let (class, cell) = Self::size_class(size_of::<T>() + extra).expect("objects of fixed size are small");
        let place = self.allocate_small(class, cell).cast::<T>();
        // SAFETY: the cell is free, aligned and large enough.
        unsafe {
            place.write(object);
            Gc::from_raw(place)
        }
    }

    /// Uninitialized memory, which lives as long as every collection marks it.
    #[inline(always)]
    pub(super) fn allocate(&mut self, bytes: usize) -> Result<*mut u8> {
        match Self::size_class(bytes) {
            Some((class, cell)) => Ok(self.allocate_small(class, cell)),
            None => self.allocate_large(bytes),
        }
    }

    #[inline(always)]
    fn allocate_small(&mut self, class: usize, cell: usize) -> *mut u8 {
        if self.runs[class].cursor == self.runs[class].limit {
            self.refill(class);
        }
        let place = self.runs[class].cursor;
        self.runs[class].cursor = place.wrapping_add(cell);
        place
    }

    /// Opens the next run of a size class.
    #[cold]
    #[inline(never)]
    pub fn refill(&mut self, index: usize) {
        let cell = CLASS_SIZES[index];
        let end = Page::end(cell);
        loop {
            if self.classes[index].page == self.classes[index].pages.len() {
                let page = self.take_page();
                self.classes[index].pages.push(page);
            }
            let class = &mut self.classes[index];
            let address = class.pages[class.page];
            // SAFETY: the heap owns its pages.
            let page = unsafe { &*address };
            let mut start = class.offset.max(size_of::<Page>());
            while start < end && page.is_marked(start) {
                start += cell;
            }
            if start == end {
                (class.page, class.offset) = (class.page + 1, 0);
                continue;
            }
            let stop = if self.collect_always { start + cell } else { page.next_marked(start).unwrap_or(end) };
            class.offset = stop;
            let address = address.cast::<u8>();
            self.runs[index] = Run { cursor: address.wrapping_add(start), limit: address.wrapping_add(stop) };
            return self.charge(stop - start);
        }
    }

    fn take_page(&mut self) -> *mut Page {
        if self.free_pages.is_empty() {
            self.add_arena();
        }
        let page = self.free_pages.pop().expect("an arena has pages");
        // SAFETY: the page is ours and unused.
        unsafe { page.write(Page([0; _])) };
        page
    }

    /// If the system has no more, the headroom lasts until the next safepoint, which raises an error.
    fn add_arena(&mut self) {
        // SAFETY: the layout is not empty.
        let request = || NonNull::new(unsafe { alloc::alloc(ARENA) }).map(NonNull::as_ptr);
        let has_headroom = self.arenas.is_empty() || self.headroom.try_reserve_exact(HEADROOM_BYTES).is_ok();
        let arena = has_headroom.then(request).flatten().or_else(|| {
            (self.headroom, self.is_starved, self.due) = (Vec::new(), true, true);
            request()
        });
        // A value has room for an address of 48 bits.
        let is_low = |&arena: &*mut u8| (arena as u64 + ARENA.size() as u64) >> 48 == 0;
        let Some(arena) = arena.filter(is_low) else { alloc::handle_alloc_error(ARENA) };
        self.arenas.push(arena);
        let offsets = (0..ARENA.size()).step_by(PAGE_BYTES).rev();
        self.free_pages.extend(offsets.map(|offset| arena.wrapping_add(offset).cast::<Page>()));
    }

    /// After a collection: whether the system had refused memory, and too little was freed to go on.
    pub(super) fn take_starvation(&mut self) -> bool {
        std::mem::take(&mut self.is_starved) && self.free_pages.len() <= ARENA_PAGES + self.arenas.len()
    }

    #[inline(never)]
    fn allocate_large(&mut self, bytes: usize) -> Result<*mut u8> {
        self.admit(bytes)?;
        self.large.allocate(bytes).ok_or(Throw::Memory).inspect(|_| self.charge(bytes))
    }

    /// Changes the size of a block, keeping what fits. If that fails, the block stays as it was.
    ///
    /// # Safety
    /// `block` was allocated with `old` bytes, or `old` is zero; nothing else refers to it.
    pub(super) unsafe fn resize(&mut self, block: *mut u8, old: usize, new: usize) -> Result<*mut u8> {
        // SAFETY: as the caller promises.
        unsafe {
            if old <= MAX_SMALL || new <= MAX_SMALL {
                if old != 0 && Self::size_class(old) == Self::size_class(new) {
                    return Ok(block);
                }
                let moved = self.allocate(new)?;
                moved.copy_from_nonoverlapping(block, old.min(new));
                self.release(block, old);
                return Ok(moved);
            }
            self.admit(new.saturating_sub(old))?;
            let moved = self.large.resize(block, new).ok_or(Throw::Memory)?;
            self.handed_out = self.handed_out.saturating_sub(old);
            self.charge(new);
            Ok(moved)
        }
    }

    /// Gives a block back early, where that is cheap.
    ///
    /// # Safety
    /// As for [`Heap::resize`].
    #[inline]
    pub(super) unsafe fn release(&mut self, block: *mut u8, bytes: usize) {
        match Self::size_class(bytes) {
            Some((class, cell)) if self.runs[class].cursor == block.wrapping_add(cell) && bytes != 0 => {
                self.runs[class].cursor = block;
            }
            Some(_) => {}
            // SAFETY: as the caller promises.
            None => unsafe {
                self.large.release(block);
                self.handed_out = self.handed_out.saturating_sub(bytes);
            },
        }
    }

    /// Refuses a request that no collection is likely to make room for. The limit proper is enforced at safepoints,
    /// where garbage can be told from the rest; until the next one the heap may exceed it by half.
    pub(crate) fn admit(&mut self, bytes: usize) -> Result<()> {
        if bytes > self.limit || self.handed_out.saturating_add(bytes) > self.limit.saturating_add(self.limit / 2) {
            self.due = true;
            return Err(Throw::Memory);
        }
        Ok(())
    }

    /// Counts memory toward the next collection.
    pub(crate) fn charge(&mut self, bytes: usize) {
        self.handed_out += bytes;
        self.due |= self.handed_out > self.threshold && self.used() >= self.threshold;
    }

    /// Bytes in use, garbage included.
    pub(crate) fn used(&self) -> usize {
        self.handed_out.saturating_sub(self.runs.iter().map(|run| run.limit as usize - run.cursor as usize).sum())
    }

    /// Clears all marks. Nothing may be allocated until [`Heap::finish_collection`].
    pub(super) fn start_collection(&mut self) {
        self.runs = [NO_RUN; _];
        self.handed_out = 0;
        for &page in self.classes.iter().flat_map(|class| &class.pages) {
            // SAFETY: the heap owns its pages.
            unsafe { page.write(Page([0; _])) };
        }
    }

    /// Marks a block, and says whether it was unmarked.
    ///
    /// # Safety
    /// `block` was allocated with `bytes`, and is alive.
    #[inline(always)]
    pub(super) unsafe fn mark<T>(&mut self, block: *mut T, bytes: usize) -> bool {
        // SAFETY: a small block lies in a page, and a large one follows its header.
        unsafe {
            if bytes > MAX_SMALL {
                let fresh = !LargeBlocks::mark_of(block).replace(true);
                self.handed_out += if fresh { bytes } else { 0 };
                return fresh;
            }
            let (page, offset) = locate(block);
            let (word, bit) = (&mut (*page).0[offset / GRANULE / 64], 1 << (offset / GRANULE % 64));
            if *word & bit != 0 {
                return false;
            }
            *word |= bit;
            self.handed_out += bytes.next_multiple_of(GRANULE);
            true
        }
    }

    /// Counts memory outside the heap that a marked object owns.
    pub(super) fn mark_owned(&mut self, bytes: usize) {
        self.handed_out += bytes;
    }

    /// # Safety
    /// `block` was allocated with `bytes`, and was alive before the collection in progress.
    #[inline(always)]
    pub(super) unsafe fn is_marked<T>(block: *mut T, bytes: usize) -> bool {
        // SAFETY: as for `mark`.
        unsafe {
            let (page, offset) = locate(block);
            if bytes > MAX_SMALL { *LargeBlocks::mark_of(block) } else { (*page).is_marked(offset) }
        }
    }

    /// Frees whatever is unmarked.
    pub(super) fn finish_collection(&mut self) {
        self.large.sweep(self.handed_out);
        for (class, cell) in self.classes.iter_mut().zip(CLASS_SIZES) {
            if self.collect_always {
                class.pages.iter().for_each(|&page| poison(page, cell));
            }
            // SAFETY: the heap owns its pages.
            let empty = class.pages.extract_if(.., |&mut page| unsafe { (*page).next_marked(0).is_none() });
            self.free_pages.extend(empty);
            (class.page, class.offset) = (0, 0);
        }
    }
}

/// The page that a small block lies in, and its offset there.
#[inline(always)]
fn locate<T>(block: *mut T) -> (*mut Page, usize) {
    (block.map_addr(|address| address & !(PAGE_BYTES - 1)).cast(), block.addr() % PAGE_BYTES)
}

fn poison(page: *mut Page, cell: usize) {
    let (mut start, end) = (size_of::<Page>(), Page::end(cell));
    while start < end {
        // SAFETY: the heap owns the page, and unmarked cells are dead.
        unsafe {
            let stop = (*page).next_marked(start).unwrap_or(end);
            page.cast::<u8>().add(start).write_bytes(POISON, stop - start);
            start = stop + cell;
        }
    }
}

impl Drop for Heap {
    fn drop(&mut self) {
        for &arena in &self.arenas {
            // SAFETY: it was allocated with this layout, and the machine that could refer to it is gone.
            unsafe { alloc::dealloc(arena, ARENA) };
        }
    }
}
