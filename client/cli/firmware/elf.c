/* Reads the load segments of an ELF file, at their physical addresses. */
#include "client/cli/firmware/format.h"

#include <gelf.h>

/*
 * Returns the file offset at which the program's own bytes begin. Linkers extend the first segment
 * back over the ELF headers. If we wrote those, they would overwrite whatever lies below the
 * program, such as its boot loader.
 */
static uint64_t first_section_offset(Elf *elf) {
    uint64_t first = UINT64_MAX;
    for (Elf_Scn *section = NULL; (section = elf_nextscn(elf, section));) {
        GElf_Shdr header;
        if (gelf_getshdr(section, &header) && header.sh_flags & SHF_ALLOC &&
            header.sh_type != SHT_NOBITS && header.sh_size > 0 && header.sh_offset < first)
            first = header.sh_offset;
    }
    return first == UINT64_MAX ? 0 : first;
}

static int invalid_damage(void) {
    return invalid_input("the ELF file is damaged: %s", elf_errmsg(-1));
}

static int read_segments(Elf *elf, const uint8_t *bytes, size_t size, struct image *image) {
    size_t count;
    if (elf_kind(elf) != ELF_K_ELF)
        return invalid_input("it has no valid ELF header");
    if (elf_getphdrnum(elf, &count) != 0)
        return invalid_damage();
    uint64_t first = first_section_offset(elf);
    for (size_t i = 0; i < count; i++) {
        GElf_Phdr segment;
        if (!gelf_getphdr(elf, (int)i, &segment))
            return invalid_damage();
        if (segment.p_type != PT_LOAD || segment.p_filesz == 0)
            continue;
        if (segment.p_offset > size || segment.p_filesz > size - segment.p_offset)
            return invalid_input("ELF segment %zu runs past the end of the file", i);
        uint64_t headers = segment.p_offset == 0 ? first : 0;
        if (headers < segment.p_filesz &&
            image_add(image, segment.p_paddr + headers, bytes + segment.p_offset + headers,
                      segment.p_filesz - headers, 0))
            return EXIT_FAILED;
    }
    return image->count ? 0 : invalid_input("the ELF file has no load segments; is it linked?");
}

static int read_elf(const uint8_t *bytes, size_t size, struct image *image) {
    elf_version(EV_CURRENT);
    Elf *elf = elf_memory((char *)bytes, size); /* libelf does not write to the bytes. */
    if (!elf)
        return invalid_damage();
    int result = read_segments(elf, bytes, size, image);
    elf_end(elf);
    return result;
}

const struct format format_elf = {
    .names = "elf",
    .extensions = "elf axf",
    .title = "ELF",
    .read_bytes = read_elf,
};
