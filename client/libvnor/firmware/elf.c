/*
 * Reads an ELF file as objcopy does: its sections that are loaded and have contents, at their load
 * addresses. A load segment also holds the padding between its sections, and often the file's own
 * headers. Those would overwrite what else lies in the flash, so whole segments are taken only from
 * a file without sections.
 */
#include "client/libvnor/firmware/format.h"
#include "client/libvnor/last_error.h"

#include <gelf.h>

struct load_segments {
    GElf_Phdr *items;
    size_t count;
    bool have_addresses; /* Some linkers leave every physical address 0. */
};

static vnor_status invalid_damage(struct reader *reader) {
    return invalid_file(reader, "the ELF file is damaged: %s", elf_errmsg(-1));
}

static bool lies_in_file(const struct reader *reader, uint64_t offset, uint64_t size) {
    return offset <= reader->size && size <= reader->size - offset;
}

static vnor_status list_segments(struct reader *reader, Elf *elf, struct load_segments *loads) {
    enum { MAX_SEGMENTS = 4096 }; /* Each section is looked for in each of them. */
    size_t count, sized = 0;
    if (elf_getphdrnum(elf, &count) != 0)
        return invalid_damage(reader);
    if (count > MAX_SEGMENTS)
        return invalid_file(reader, "it has more than %d segments", MAX_SEGMENTS);
    if (!(loads->items = calloc(count + 1, sizeof *loads->items)))
        return out_of_memory(&reader->error);
    for (size_t i = 0; i < count; i++) {
        GElf_Phdr segment;
        if (!gelf_getphdr(elf, (int)i, &segment))
            return invalid_damage(reader);
        loads->have_addresses |= segment.p_paddr != 0;
        sized += segment.p_type == PT_LOAD && segment.p_memsz > 0;
        if (segment.p_type != PT_LOAD || segment.p_filesz == 0)
            continue;
        if (!lies_in_file(reader, segment.p_offset, segment.p_filesz))
            return invalid_file(reader, "ELF segment %zu runs past the end of the file", i);
        loads->items[loads->count++] = segment;
    }
    loads->have_addresses |= sized == 1;
    if (!loads->count)
        return invalid_file(reader, "the ELF file has no load segments; is it linked?");
    return VNOR_OK;
}

static uint64_t load_address(const struct load_segments *loads, const GElf_Phdr *segment) {
    return loads->have_addresses ? segment->p_paddr : segment->p_vaddr;
}

/* A section is loaded with the segment that holds its bytes, and without one at its own address. */
static vnor_status add_section(struct reader *reader, const struct load_segments *loads,
                               const GElf_Shdr *section) {
    const uint8_t *bytes = reader->bytes + section->sh_offset;
    for (size_t i = 0; loads->have_addresses && i < loads->count; i++) {
        const GElf_Phdr *segment = &loads->items[i];
        if (section->sh_offset >= segment->p_offset &&
            section->sh_offset + section->sh_size <= segment->p_offset + segment->p_filesz)
            return reader_add_at(reader, segment->p_paddr, address_unit(&reader->options),
                                 section->sh_offset - segment->p_offset, bytes, section->sh_size);
    }
    return reader_add(reader, section->sh_addr, bytes, section->sh_size);
}

/* Sets `has_sections` if any section has a place in the memory. */
static vnor_status read_sections(struct reader *reader, Elf *elf, const struct load_segments *loads,
                                 bool *has_sections) {
    GElf_Ehdr header;
    size_t count;
    if (!gelf_getehdr(elf, &header) || elf_getshdrnum(elf, &count) != 0)
        return invalid_damage(reader);
    if (header.e_shoff && count < header.e_shnum)
        return invalid_file(reader, "its table of sections runs past the end of the file; was it "
                                    "cut short?");
    for (Elf_Scn *each = NULL; (each = elf_nextscn(elf, each));) {
        GElf_Shdr section;
        if (!gelf_getshdr(each, &section))
            return invalid_damage(reader);
        if (!(section.sh_flags & SHF_ALLOC) || section.sh_type == SHT_NULL)
            continue;
        *has_sections = true;
        if (section.sh_type == SHT_NOBITS || section.sh_size == 0)
            continue;
        if (!lies_in_file(reader, section.sh_offset, section.sh_size))
            return invalid_file(reader, "ELF section %zu runs past the end of the file",
                                elf_ndxscn(each));
        if (add_section(reader, loads, &section))
            return reader->error.status;
    }
    return VNOR_OK;
}

static vnor_status read_contents(struct reader *reader, Elf *elf, struct load_segments *loads) {
    bool has_sections = false;
    if (elf_kind(elf) != ELF_K_ELF)
        return invalid_file(reader,
                            "it has no valid ELF header; --skip leaves out what comes before one");
    if (list_segments(reader, elf, loads) || read_sections(reader, elf, loads, &has_sections))
        return reader->error.status;
    if (has_sections)
        return VNOR_OK;
    reader_notice(reader, "has no sections, so its load segments are taken whole, with any "
                          "padding in them");
    for (size_t i = 0; i < loads->count; i++) {
        const GElf_Phdr *segment = &loads->items[i];
        if (reader_add(reader, load_address(loads, segment), reader->bytes + segment->p_offset,
                       segment->p_filesz))
            return reader->error.status;
    }
    return VNOR_OK;
}

static vnor_status read_elf(struct reader *reader) {
    elf_version(EV_CURRENT);
    Elf *elf = elf_memory((char *)reader->bytes, reader->size); /* libelf does not write to them. */
    if (!elf)
        return invalid_damage(reader);
    struct load_segments loads = {0};
    vnor_status status = read_contents(reader, elf, &loads);
    free(loads.items);
    elf_end(elf);
    return status;
}

const struct format format_elf = {
    .info = {"elf", "ELF", .can_print = false},
    .other_names = ".elf .axf",
    .read = read_elf,
};
