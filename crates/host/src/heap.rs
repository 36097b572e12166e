//! Gives the memory of instances that have ended back to the system. glibc would keep it, in a heap for each thread.

/// It takes some milliseconds at most, and one of the heaps' locks at a time.
pub fn give_back() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: it touches only memory that is free, and any thread may call it.
    unsafe {
        libc::malloc_trim(0);
    }
}
