#include "client/libvnor/firmware/reader.h"

#include <inttypes.h>
#include <stdarg.h>

static void append(char *text, size_t capacity, const char *format, va_list arguments) {
    size_t used = strlen(text);
    vsnprintf(text + used, capacity - used, format, arguments);
}

void reader_advise(struct reader *reader, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    append(reader->error.text, sizeof reader->error.text, format, arguments);
    va_end(arguments);
}

void reader_notice(struct reader *reader, const char *format, ...) {
    if (reader->notice_count == MAX_NOTICES)
        return;
    char *notice = reader->notices[reader->notice_count++];
    snprintf(notice, NOTICE_SIZE, "%s ", reader->name);
    va_list arguments;
    va_start(arguments, format);
    append(notice, NOTICE_SIZE, format, arguments);
    va_end(arguments);
}

vnor_status reader_add_at(struct reader *reader, uint64_t address, unsigned unit, uint64_t distance,
                          const uint8_t *bytes, size_t size) {
    uint64_t start;
    if (__builtin_mul_overflow(address, unit, &start) ||
        __builtin_add_overflow(start, distance, &start))
        return invalid_file(reader, "data at 0x%" PRIX64 " runs past the last address", address);
    return image_add(&reader->image, start, bytes, size, reader->text.line, &reader->error);
}

vnor_status reader_append(struct reader *reader, uint64_t address, unsigned unit, uint64_t distance,
                          const uint8_t *bytes, size_t size) {
    struct image *image = &reader->image;
    vnor_status status = reader_add_at(reader, address, unit, distance, bytes, size);
    if (status || image->count < 2)
        return status;
    struct segment *added = &image->segments[image->count - 1], *before = added - 1;
    if (segment_end(before) == added->address && distance > 0) {
        before->size += added->size;
        image->count--;
    }
    return VNOR_OK;
}
