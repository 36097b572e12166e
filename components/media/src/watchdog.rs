//! Stops a reader that takes too long or too much memory, on any host.
//!
//! The readers cannot be interrupted, and Spin does not stop a guest that computes. But they allocate all the time,
//! so the allocator watches the clock, and ends the instance.

#![allow(unsafe_code, reason = "an allocator can only be written in unsafe code")]

use std::{
    alloc::{GlobalAlloc, Layout, System},
    cell::Cell,
    time::{Duration, Instant},
};

/// For a host that sets no limit of its own.
const MAX_BYTES: usize = 1 << 30;
/// Reading the clock is slow, so it is done once in this many allocations.
const ALLOCATIONS_PER_LOOK: u32 = 256;

thread_local! {
    static DEADLINE: Cell<Option<Instant>> = const { Cell::new(None) };
    static ALLOCATIONS: Cell<u32> = const { Cell::new(0) };
    static HELD: Cell<usize> = const { Cell::new(0) };
}

/// Runs `work`, and ends the instance if it takes longer than `time` or too much memory.
pub fn within<T>(time: Duration, work: impl FnOnce() -> T) -> T {
    DEADLINE.set(Instant::now().checked_add(time));
    let outcome = work();
    DEADLINE.set(None);
    outcome
}

struct Watched;

#[global_allocator]
static ALLOCATOR: Watched = Watched;

fn account(freed: usize, taken: usize) {
    HELD.set(HELD.get().saturating_sub(freed).saturating_add(taken));
    let Some(deadline) = DEADLINE.get() else { return };
    ALLOCATIONS.set(ALLOCATIONS.get().wrapping_add(1));
    if HELD.get() > MAX_BYTES || (ALLOCATIONS.get().is_multiple_of(ALLOCATIONS_PER_LOOK) && Instant::now() > deadline) {
        std::process::abort();
    }
}

// SAFETY: each call goes unchanged to the system's allocator, and `account` neither allocates nor unwinds.
unsafe impl GlobalAlloc for Watched {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        account(0, layout.size());
        // SAFETY: the caller guarantees that the layout's size is not zero.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        HELD.set(HELD.get().saturating_sub(layout.size()));
        // SAFETY: the caller guarantees that the block came from this allocator, and so from `System`, with this layout.
        unsafe { System.dealloc(pointer, layout) }
    }

    unsafe fn realloc(&self, pointer: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        account(layout.size(), size);
        // SAFETY: as for `dealloc`, and the caller guarantees that the new size is valid for the layout's alignment.
        unsafe { System.realloc(pointer, layout, size) }
    }
}
