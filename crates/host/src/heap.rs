//! Tells glibc when to keep memory that is free. Elsewhere this does nothing.

/// Call before any thread is started.
pub fn tune() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    for (setting, value) in [
        // Instances move between many threads, and each would leave a heap of its own half used.
        (libc::M_ARENA_MAX, std::thread::available_parallelism().map_or(2, |cores| cores.get().clamp(2, 64))),
        // Or each chunk of a file would be given new pages, at a fault for each.
        (libc::M_MMAP_THRESHOLD, 32 << 20),
        (libc::M_TRIM_THRESHOLD, 64 << 20),
    ] {
        // SAFETY: it only sets a limit.
        unsafe { libc::mallopt(setting, value as libc::c_int) };
    }
}

/// For when an instance or a compilation has ended.
pub fn give_back() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: it touches only memory that is free, and any thread may call it.
    unsafe {
        libc::malloc_trim(0);
    }
}
