/*
 * Commands use this to write every file that the user names.
 *
 * The contents are collected first, and an existing file is replaced only by a complete new
 * one. Symbolic links are followed, and the file keeps its owner, mode and hard links. Standard
 * output, devices and pipes have no contents to lose, so they are written directly.
 */
#ifndef CLI_FRAMEWORK_OUTPUT_FILE_H
#define CLI_FRAMEWORK_OUTPUT_FILE_H

#include <stdbool.h>
#include <stdio.h>

/* Where the contents wait until they are stored. */
enum output_buffer { BUFFER_NONE, BUFFER_IN_MEMORY, BUFFER_IN_FILE };

/* This must not be moved while it is open. */
struct output_file {
    FILE *stream;
    const char *path;
    enum output_buffer buffer;
    char *data; /* for BUFFER_IN_MEMORY */
    size_t size;
};

/* Returns true for NULL and "-". */
bool is_standard_stream(const char *path);
/* Also returns true for any other name of standard output, such as /dev/stdout. */
bool is_standard_output(const char *path);
/* Returns true if both paths lead to one regular file, which need not exist yet. */
bool is_same_file(const char *first, const char *second);
/* Returns TMPDIR, or "/tmp" if that is unset or empty. */
const char *temporary_folder(void);

/* Checks that `path` can be written, and changes no file yet. */
int output_open(struct output_file *file, const char *path);
/*
 * Does the same, but the contents wait in a nameless file and never lie whole in memory. The disk
 * needs room for them twice. The caller may write to fileno(file->stream), which may be a pipe, and
 * must then notice a failed write itself.
 */
int output_open_large(struct output_file *file, const char *path);
/* Empties the file at once and writes straight to it, for output that is read while it grows. */
int output_open_live(struct output_file *file, const char *path);
/* Stores the contents and closes the file. Fails if anything written to the stream was lost. */
int output_commit(struct output_file *file);
/* Closes the file without storing the contents. */
void output_discard(struct output_file *file);

#endif
