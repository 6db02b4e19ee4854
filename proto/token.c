#include "proto/token.h"

#include <errno.h>
#include <fcntl.h>
#include <iconv.h>
#include <linux/magic.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <sys/vfs.h>
#include <unistd.h>

/* ---- Who may read the file ---- */

/* Docker and Kubernetes put secrets on a read-only tmpfs, by default with modes 0444 and 0644. Such
 * a file is accepted whatever its mode, because the container keeps others out. */
static bool is_mounted_secret(int file) {
    struct statfs mount;
    return fstatfs(file, &mount) == 0 && mount.f_type == TMPFS_MAGIC && mount.f_flags & ST_RDONLY;
}

/* The group may read the file, unless the user owns it and can write to it: then its mode probably
 * comes from the umask. Any other file was provided by systemd or an administrator, who chose its
 * group, or gave it an ACL, whose mask shows in the group's bits. */
static bool is_open_to_others(const struct stat *about) {
    mode_t forbidden = S_IWGRP | S_IROTH | S_IWOTH;
    if (about->st_uid == geteuid() && about->st_mode & S_IWUSR)
        forbidden |= S_IRGRP;
    return about->st_mode & forbidden;
}

static vnor_status check_file(int file, struct error *error) {
    struct stat about;
    if (fstat(file, &about) != 0 || !S_ISREG(about.st_mode))
        return fail(error, VNOR_E_INVALID, "it is not a plain file");
    if (is_open_to_others(&about) && !is_mounted_secret(file))
        return fail(error, VNOR_E_DENIED,
                    "others can read or change it (its mode is %03o; use 'chmod 600', or "
                    "'chmod 440' to share it with its group)",
                    (unsigned)about.st_mode & 0777);
    if (about.st_size > WIRE_MAX_TOKEN)
        return fail(error, VNOR_E_INVALID, "it is longer than %d bytes", WIRE_MAX_TOKEN);
    return VNOR_OK;
}

/* ---- What the file holds ---- */

static bool starts_with(const struct token *text, const char *mark, size_t size) {
    return text->size >= size && memcmp(text->bytes, mark, size) == 0;
}

/* Tells whether every second byte is zero, from the byte at `first` on. */
static bool has_alternate_zeros(const struct token *text, size_t first) {
    for (size_t i = first; i < text->size; i += 2)
        if (text->bytes[i])
            return false;
    return text->size >= 2;
}

/* Returns iconv's name for the encoding, or NULL unless the text looks like UTF-16 or UTF-32. */
static const char *wide_encoding_of(const struct token *text) {
    if (starts_with(text, "\xFF\xFE\0\0", 4))
        return "UTF-32LE";
    if (starts_with(text, "\0\0\xFE\xFF", 4))
        return "UTF-32BE";
    if (starts_with(text, "\xFF\xFE", 2) || has_alternate_zeros(text, 1))
        return "UTF-16LE";
    if (starts_with(text, "\xFE\xFF", 2) || has_alternate_zeros(text, 0))
        return "UTF-16BE";
    return NULL;
}

/* Random bytes may start like a byte-order mark, so what does not convert stays as it is. */
static vnor_status convert_to_utf8(struct token *text, struct error *error) {
    const char *encoding = wide_encoding_of(text);
    if (!encoding)
        return VNOR_OK;
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return fail(error, VNOR_E_INVALID, "this host cannot convert %s: save it as UTF-8",
                    encoding);
    struct token converted = {0};
    char *from = (char *)text->bytes, *to = (char *)converted.bytes;
    size_t unread = text->size, room = sizeof converted.bytes;
    if (iconv(converter, &from, &unread, &to, &room) != (size_t)-1) {
        converted.size = sizeof converted.bytes - room;
        *text = converted;
    }
    iconv_close(converter);
    return VNOR_OK;
}

/* isspace() would depend on the program's locale. */
static bool is_white_space(uint8_t byte) {
    return byte == ' ' || (byte >= '\t' && byte <= '\r');
}

static void trim(const struct token *text, struct token *out) {
    size_t start = starts_with(text, "\xEF\xBB\xBF", 3) ? 3 : 0, end = text->size;
    while (start < end && is_white_space(text->bytes[start]))
        start++;
    while (start < end && is_white_space(text->bytes[end - 1]))
        end--;
    *out = (struct token){.size = end - start};
    memcpy(out->bytes, text->bytes + start, out->size);
}

static vnor_status read_open_token(int file, struct token *out, struct token *undecoded,
                                   struct error *error) {
    if (check_file(file, error))
        return error->status;
    struct token text;
    ssize_t size = read(file, text.bytes, sizeof text.bytes);
    if (size < 0)
        return fail(error, VNOR_E_INVALID, "%s", strerror(errno));
    text.size = size;
    if (undecoded)
        trim(&text, undecoded);
    if (convert_to_utf8(&text, error))
        return error->status;
    trim(&text, out);
    return out->size ? VNOR_OK : fail(error, VNOR_E_INVALID, "it is empty");
}

vnor_status token_read(const char *path, struct token *out, struct token *undecoded,
                       struct error *error) {
    int file = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    vnor_status status = file < 0 ? fail(error, VNOR_E_INVALID, "%s", strerror(errno))
                                  : read_open_token(file, out, undecoded, error);
    if (file >= 0)
        close(file);
    return status ? error_prefix(error, "cannot use the token file %s", path) : VNOR_OK;
}
