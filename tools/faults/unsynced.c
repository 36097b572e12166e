// A preloaded library that notes how to undo each change in one folder, until that change is synced.
// power.py builds it, and reads its notes after the process has been killed.
//
// UNSYNCED_FOLDER   The folder to watch, as a real path.
// UNSYNCED_NOTES    The folder for the notes. Those of a file, or of the watched folder, are named by its inode.
//                   While it has a file `ignored-INODE`, syncs of that inode have no effect.
//
// It knows the calls that SQLite uses, and those that PostgreSQL uses for its log.

#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <limits.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/uio.h>
#include <unistd.h>

#define REAL(function) ((typeof(&function))dlsym(RTLD_NEXT, #function))

enum kind { WRITTEN, RESIZED, CREATED, REMOVED };

// `saved` bytes follow each note: those that the change destroys, or a file's name.
struct note {
    int64_t kind;
    // Where a write begins, or the size that a file is given, or the inode of a file that is removed.
    int64_t place;
    int64_t length;
    int64_t old_size;
    int64_t saved;
};

// A change that cannot be noted would make the test weaker in silence.
static void require(bool has_worked, const char *step) {
    if (!has_worked) {
        perror(step);
        abort();
    }
}

static bool is_watched(const char *real_path) {
    const char *folder = getenv("UNSYNCED_FOLDER");
    size_t length = strlen(folder);
    return strncmp(real_path, folder, length) == 0 && (real_path[length] == '/' || real_path[length] == '\0');
}

// Puts the path of an open file in `path`, and says whether it is watched.
static bool is_watched_file(int file, char path[PATH_MAX]) {
    char link[40];
    snprintf(link, sizeof link, "/proc/self/fd/%d", file);
    ssize_t length = readlink(link, path, PATH_MAX - 1);
    path[length < 0 ? 0 : length] = '\0';
    return is_watched(path);
}

static bool is_in_watched_folder(const char *path) {
    char copy[PATH_MAX];
    char folder[PATH_MAX];
    snprintf(copy, sizeof copy, "%s", path);
    return realpath(dirname(copy), folder) && strcmp(folder, getenv("UNSYNCED_FOLDER")) == 0;
}

// Opens the notes of an inode. They are locked until they are closed, so no sync comes between a note and its change.
static int open_notes(ino_t inode) {
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/%ju", getenv("UNSYNCED_NOTES"), (uintmax_t)inode);
    int notes = REAL(open)(path, O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0666);
    require(notes >= 0, "opening the notes");
    while (flock(notes, LOCK_EX) != 0) {
        require(errno == EINTR, "locking the notes");
    }
    return notes;
}

static void close_notes(int notes) {
    int error = errno;
    close(notes);
    errno = error;
}

static void append(int notes, struct note note, const void *saved) {
    struct iovec parts[] = {{&note, sizeof note}, {(void *)saved, note.saved}};
    require(writev(notes, parts, 2) == (ssize_t)sizeof note + note.saved, "writing a note");
}

// Saves the bytes that a change to a file will destroy. Returns the open notes.
static int note_change(int file, enum kind kind, off_t place, size_t length) {
    struct stat status;
    require(fstat(file, &status) == 0, "finding an inode");
    int notes = open_notes(status.st_ino);
    require(fstat(file, &status) == 0, "finding a size");

    int64_t saved = status.st_size > place ? status.st_size - place : 0;
    if (kind == WRITTEN && saved > (int64_t)length) {
        saved = length;
    }
    char *old = malloc(saved + 1);
    require(old && (saved == 0 || pread(file, old, saved, place) == saved), "reading old bytes");
    append(notes, (struct note){kind, place, length, status.st_size, saved}, old);
    free(old);
    return notes;
}

// Notes a change to the names in the watched folder. Returns the open notes.
static int note_name(enum kind kind, const char *path, ino_t inode) {
    struct stat folder;
    require(stat(getenv("UNSYNCED_FOLDER"), &folder) == 0, "finding the folder");
    int notes = open_notes(folder.st_ino);
    const char *slash = strrchr(path, '/');
    const char *name = slash ? slash + 1 : path;
    append(notes, (struct note){.kind = kind, .place = inode, .saved = strlen(name)}, name);
    return notes;
}

ssize_t pwrite(int file, const void *bytes, size_t length, off_t place) {
    char path[PATH_MAX];
    if (!is_watched_file(file, path)) {
        return REAL(pwrite)(file, bytes, length, place);
    }
    int notes = note_change(file, WRITTEN, place, length);
    ssize_t written = REAL(pwrite)(file, bytes, length, place);
    close_notes(notes);
    return written;
}

int ftruncate(int file, off_t size) {
    char path[PATH_MAX];
    if (!is_watched_file(file, path)) {
        return REAL(ftruncate)(file, size);
    }
    int notes = note_change(file, RESIZED, size, 0);
    int outcome = REAL(ftruncate)(file, size);
    close_notes(notes);
    return outcome;
}

int open(const char *path, int flags, ...) {
    va_list rest;
    va_start(rest, flags);
    mode_t mode = (flags & O_CREAT) || (flags & O_TMPFILE) == O_TMPFILE ? va_arg(rest, mode_t) : 0;
    va_end(rest);

    if (!(flags & O_CREAT) || !is_in_watched_folder(path) || access(path, F_OK) == 0) {
        return REAL(open)(path, flags, mode);
    }
    int notes = note_name(CREATED, path, 0);
    int file = REAL(open)(path, flags, mode);
    close_notes(notes);
    return file;
}

// The file lives on under a second name, in case its removal is undone.
int unlink(const char *path) {
    struct stat status;
    if (!is_in_watched_folder(path) || stat(path, &status) != 0) {
        return REAL(unlink)(path);
    }
    char kept[PATH_MAX];
    snprintf(kept, sizeof kept, "%s/removed-%ju", getenv("UNSYNCED_NOTES"), (uintmax_t)status.st_ino);
    require(link(path, kept) == 0 || errno == EEXIST || errno == ENOENT, "keeping a removed file");
    int notes = note_name(REMOVED, path, status.st_ino);
    int outcome = REAL(unlink)(path);
    close_notes(notes);
    return outcome;
}

// The notes go only when the sync has ended, so a cut during it can still undo the changes.
static int sync_and_forget(int file, int (*sync_file)(int)) {
    char path[PATH_MAX];
    // No other file loses anything, so its sync would only take time.
    if (!is_watched_file(file, path)) {
        return 0;
    }
    struct stat status;
    require(fstat(file, &status) == 0, "finding an inode");
    snprintf(path, sizeof path, "%s/ignored-%ju", getenv("UNSYNCED_NOTES"), (uintmax_t)status.st_ino);
    if (access(path, F_OK) == 0) {
        return 0;
    }
    int notes = open_notes(status.st_ino);
    int outcome = sync_file(file);
    require(outcome != 0 || REAL(ftruncate)(notes, 0) == 0, "emptying the notes");
    close_notes(notes);
    return outcome;
}

int fsync(int file) {
    return sync_and_forget(file, REAL(fsync));
}

int fdatasync(int file) {
    return sync_and_forget(file, REAL(fdatasync));
}

// On a 64-bit system, these are the same calls under other names.
extern typeof(pwrite64) pwrite64 __attribute__((alias("pwrite")));
extern typeof(ftruncate64) ftruncate64 __attribute__((alias("ftruncate")));
extern typeof(open64) open64 __attribute__((alias("open")));
