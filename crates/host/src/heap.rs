//! Tells glibc when to keep memory that is free. With another C library this does nothing.

#![allow(unsafe_code, reason = "glibc's allocator is set up through C functions")]

/// Sets the allocator's limits. Call it before any thread is started.
pub fn tune() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    for (setting, value) in [
        // Instances move between many threads, and each would leave a heap of its own half used.
        (libc::M_ARENA_MAX, crate::server::cores().min(64)),
        // The bins for small blocks are emptied at each large allocation, and each statement makes one.
        (libc::M_MXFAST, 0),
        // Without these two, each chunk of a file would be given new pages, at the cost of a fault for each page.
        (libc::M_MMAP_THRESHOLD, 32 << 20),
        (libc::M_TRIM_THRESHOLD, 64 << 20),
    ] {
        // SAFETY: it only sets a limit.
        unsafe { libc::mallopt(setting, value as libc::c_int) };
    }
}

/// Returns free memory to the system. Call it when an instance or a compilation has ended.
pub fn release_free_memory() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: it touches only memory that is free, and any thread may call it.
    unsafe {
        libc::malloc_trim(0);
    }
}
