//! An allocator that keeps small blocks for the next use, in front of the system's.
//!
//! A request makes thousands of short strings, and WASI's allocator joins each freed block to its neighbours.
//! Every block still comes from that allocator, because the C library frees some that Rust has made for it.

#![allow(unsafe_code, reason = "an allocator can only be written in unsafe code")]

use std::{
    alloc::{GlobalAlloc, Layout, System},
    cell::Cell,
    ptr,
};

/// The system's blocks are multiples of this, and aligned to at least half of it.
const STEP: usize = 16;
const ALIGNMENT: usize = 8;
/// The system's allocator takes this much of each block for itself.
const OVERHEAD: usize = 4;
const CLASSES: usize = 32;
/// Kept blocks lie between free ones and keep them apart, so there must not be many.
const MAX_KEPT_BYTES: usize = 256 << 10;

thread_local! {
    /// For each class, the first block of a list. Each block holds the address of the next.
    static KEPT: [Cell<*mut u8>; CLASSES] = const { [const { Cell::new(ptr::null_mut()) }; CLASSES] };
    static KEPT_BYTES: Cell<usize> = const { Cell::new(0) };
}

/// The allocator. A component names it as its `#[global_allocator]`.
pub struct Heap;

/// The class of the blocks that are given out for this layout, if it is a small one.
fn class_of(layout: Layout) -> Option<usize> {
    let class = (layout.size() + OVERHEAD - 1) / STEP;
    (class < CLASSES && layout.align() <= ALIGNMENT).then_some(class)
}

fn bytes_of(class: usize) -> usize {
    (class + 1) * STEP - OVERHEAD
}

/// What is asked of the system for this layout.
fn rounded(layout: Layout) -> Layout {
    match class_of(layout) {
        // SAFETY: the alignment is a power of two, and the size is small.
        Some(class) => unsafe { Layout::from_size_align_unchecked(bytes_of(class), ALIGNMENT) },
        None => layout,
    }
}

// SAFETY: each block is the system's, with the `rounded` layout, which is at least as large and as aligned as the one
// that was asked for. A block is given out again only for a layout of its class, and only after it was freed.
unsafe impl GlobalAlloc for Heap {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        if let Some(class) = class_of(layout) {
            let block = KEPT.with(|kept| kept[class].get());
            if !block.is_null() {
                // SAFETY: `dealloc` has written the next block's address there.
                KEPT.with(|kept| kept[class].set(unsafe { block.cast::<*mut u8>().read() }));
                KEPT_BYTES.set(KEPT_BYTES.get() - bytes_of(class));
                return block;
            }
        }
        // SAFETY: the caller guarantees that the size is not zero.
        unsafe { System.alloc(rounded(layout)) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        match class_of(layout) {
            Some(class) if KEPT_BYTES.get() < MAX_KEPT_BYTES => {
                let next = KEPT.with(|kept| kept[class].replace(block));
                // SAFETY: the block is free, and the smallest has the room and the alignment for an address.
                unsafe { block.cast::<*mut u8>().write(next) };
                KEPT_BYTES.set(KEPT_BYTES.get() + bytes_of(class));
            }
            // SAFETY: the system gave the block out with this layout.
            _ => unsafe { System.dealloc(block, rounded(layout)) },
        }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller guarantees that the size is valid for the alignment.
        let wanted = unsafe { Layout::from_size_align_unchecked(size, layout.align()) };
        match (class_of(layout), class_of(wanted)) {
            // SAFETY: the system gave the block out with this layout.
            (None, None) => unsafe { System.realloc(block, layout, size) },
            (old, new) if old == new => block,
            // SAFETY: the blocks are apart, and each has the bytes that are copied.
            _ => unsafe {
                let moved = self.alloc(wanted);
                if !moved.is_null() {
                    ptr::copy_nonoverlapping(block, moved, layout.size().min(size));
                    self.dealloc(block, layout);
                }
                moved
            },
        }
    }
}

#[cfg(test)]
#[cfg(not(target_family = "wasm"))]
mod tests {
    use proptest::{prelude::*, test_runner::RngSeed};

    use super::*;

    /// A block that is filled with one byte, so that any overlap with another shows.
    struct Filled {
        block: *mut u8,
        layout: Layout,
        byte: u8,
    }

    impl Filled {
        fn bytes(&mut self) -> &mut [u8] {
            // SAFETY: the block is live, and has this size.
            unsafe { std::slice::from_raw_parts_mut(self.block, self.layout.size()) }
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

        #[test]
        fn blocks_keep_their_bytes_and_their_alignment(
            steps in prop::collection::vec((0..8_usize, 1..600_usize, 0..6_u32, any::<bool>()), 1..200),
        ) {
            let mut slots: [Option<Filled>; 8] = Default::default();
            for (byte, (slot, size, power, frees)) in (1..).zip(steps) {
                let (block, alignment) = match slots[slot].take() {
                    // SAFETY: the size is not zero.
                    None => (unsafe { Heap.alloc(Layout::from_size_align(size, 1 << power).unwrap()) }, 1 << power),
                    Some(old) if frees => {
                        // SAFETY: the block is live, with this layout.
                        unsafe { Heap.dealloc(old.block, old.layout) };
                        continue;
                    }
                    Some(old) => {
                        // SAFETY: as above, and the size is not zero.
                        let block = unsafe { Heap.realloc(old.block, old.layout, size) };
                        let layout = Layout::from_size_align(size.min(old.layout.size()), 1).unwrap();
                        let mut kept = Filled { block, layout, byte: old.byte };
                        prop_assert!(kept.bytes().iter().all(|found| *found == old.byte));
                        (block, old.layout.align())
                    }
                };
                prop_assert!(block.addr().is_multiple_of(alignment));
                let layout = Layout::from_size_align(size, alignment).unwrap();
                // SAFETY: the block has this size.
                unsafe { block.write_bytes(byte, size) };
                slots[slot] = Some(Filled { block, layout, byte });
                for filled in slots.iter_mut().flatten() {
                    let byte = filled.byte;
                    prop_assert!(filled.bytes().iter().all(|found| *found == byte));
                }
            }
        }
    }
}
