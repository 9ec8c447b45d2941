//! Blocks that are too large for the heap's pages, and come from the system one by one.

use std::alloc::{self, Layout};
use std::ptr::NonNull;

/// From this size on, the system tends to take a freed block's memory back, and to clear it when it is next needed.
const COSTLY_BYTES: usize = 32 << 10;

/// The most memory that is kept in dead blocks, from one collection to the next.
const MAX_SPARE_BYTES: usize = 8 << 20;

/// What precedes a block.
#[repr(C, align(16))]
struct Header {
    bytes: usize,
    /// Its place in [`LargeBlocks::live`].
    index: u32,
    marked: bool,
}

#[derive(Default)]
pub(super) struct LargeBlocks {
    live: Vec<*mut Header>,
    /// Costly blocks that died in the last collection. A string that grows by appending takes turns in a few.
    spare: Vec<*mut Header>,
}

impl LargeBlocks {
    pub(super) fn allocate(&mut self, bytes: usize) -> Option<*mut u8> {
        let wanted = layout(bytes)?;
        // SAFETY: spare blocks keep their headers.
        let fits = |&header: &*mut Header| layout(unsafe { (*header).bytes }) == Some(wanted);
        let header = match (bytes >= COSTLY_BYTES).then(|| self.spare.iter().position(fits)).flatten() {
            Some(index) => self.spare.swap_remove(index),
            // SAFETY: the layout is not empty.
            None => NonNull::new(unsafe { alloc::alloc(wanted) })?.as_ptr().cast(),
        };
        // SAFETY: the block starts with room for its header.
        unsafe { header.write(Header { bytes, index: self.live.len() as u32, marked: false }) };
        self.live.push(header);
        Some(header.wrapping_add(1).cast())
    }

    /// Changes the size of a block, keeping what fits. If that fails, the block stays as it was.
    ///
    /// # Safety
    /// `block` is one of these, and nothing else refers to it.
    pub(super) unsafe fn resize(&mut self, block: *mut u8, bytes: usize) -> Option<*mut u8> {
        // SAFETY: the header records the layout that the block was allocated with.
        unsafe {
            let old = header_of(block);
            let header = alloc::realloc(old.cast(), layout((*old).bytes)?, layout(bytes)?.size()).cast::<Header>();
            header.as_mut()?.bytes = bytes;
            self.live[(*header).index as usize] = header;
            Some(header.add(1).cast())
        }
    }

    /// # Safety
    /// As for [`LargeBlocks::resize`].
    pub(super) unsafe fn release(&mut self, block: *mut u8) {
        // SAFETY: the header says where the block is listed.
        unsafe { free(self.unlist((*header_of(block)).index as usize)) };
    }

    /// The mark of a block.
    pub(super) fn mark_of<T>(block: *mut T) -> *mut bool {
        header_of(block).wrapping_byte_add(std::mem::offset_of!(Header, marked)).cast()
    }

    /// Frees the unmarked blocks, and unmarks the rest. `survived` is the size of the heap, which bounds what is kept.
    pub(super) fn sweep(&mut self, survived: usize) {
        let mut room = MAX_SPARE_BYTES.min(survived.saturating_mul(2));
        // SAFETY: listed blocks are alive, and nothing refers to those that are spare or unmarked.
        unsafe {
            self.spare.drain(..).for_each(|header| free(header));
            for index in (0..self.live.len()).rev() {
                if std::mem::take(&mut (*self.live[index]).marked) {
                    continue;
                }
                let dead = self.unlist(index);
                if (COSTLY_BYTES..=room).contains(&(*dead).bytes) {
                    room -= (*dead).bytes;
                    self.spare.push(dead);
                } else {
                    free(dead);
                }
            }
        }
    }

    fn unlist(&mut self, index: usize) -> *mut Header {
        let header = self.live.swap_remove(index);
        if let Some(&moved) = self.live.get(index) {
            // SAFETY: listed blocks are alive.
            unsafe { (*moved).index = index as u32 };
        }
        header
    }
}

impl Drop for LargeBlocks {
    fn drop(&mut self) {
        // SAFETY: the machine that could refer to them is gone.
        self.live.iter().chain(&self.spare).for_each(|&header| unsafe { free(header) });
    }
}

/// A costly block is rounded up to one of eight sizes in each octave, so that it can serve for a slightly larger one.
fn layout(bytes: usize) -> Option<Layout> {
    let room = if bytes < COSTLY_BYTES { bytes } else { bytes.checked_next_multiple_of(1 << (bytes.ilog2() - 3))? };
    Layout::from_size_align(room.checked_add(size_of::<Header>())?, align_of::<Header>()).ok()
}

fn header_of<T>(block: *mut T) -> *mut Header {
    block.cast::<Header>().wrapping_sub(1)
}

/// # Safety
/// The block is in no list, and nothing refers to it.
unsafe fn free(header: *mut Header) {
    // SAFETY: it was allocated with the layout for its size.
    unsafe { alloc::dealloc(header.cast(), layout((*header).bytes).unwrap_unchecked()) };
}
