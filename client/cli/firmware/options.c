#include "client/cli/firmware/options.h"

const struct parameter file_parameters[] = {
    {"format", TEXT, .help = "the file's format (default: detected)",
     .words = WORDS("raw", "ihex", "srec", "elf")},
    {"base", NUMBER, "ADDRESS", "the address at which the board maps the chip"},
    {"swap-bytes", FLAG, .help = "the file has the high byte of each word first"},
    {0},
};

int option_format(const struct call *call, const struct format **out) {
    const char *name = arg_text(call, "format");
    *out = name ? format_named(name) : NULL;
    return name && !*out ? misuse("--format: '%s' is not raw, ihex, srec or elf", name) : 0;
}

int option_area(const struct call *call, struct area *out) {
    const vnor_part *part = vnor_flash_part(call->flash);
    out->is_extended = arg_given(call, "extended");
    out->size = out->is_extended ? part->extended_size : part->size;
    snprintf(out->name, sizeof out->name, "%s%s", out->is_extended ? "the Extended Block of " : "",
             vnor_flash_name(call->flash));
    return out->size ? 0 : failure(VNOR_E_UNSUPPORTED, "%s has no Extended Block", part->name);
}
