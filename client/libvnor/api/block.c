/* The operations that carry no data: identifying, erasing and protecting. */
#include "client/libvnor/argument.h"
#include "client/libvnor/result.h"

static void fill_identity(struct arena *arena, const void *reply, void *out) {
    (void)arena;
    const Vnor__Identity *identity = ((const Vnor__Reply *)reply)->identity;
    *(vnor_identity *)out = (vnor_identity){.maker = identity->maker,
                                            .device = identity->device,
                                            .has_cfi = identity->has_cfi,
                                            .factory_locked = identity->factory_locked,
                                            .security_code = identity->security_code};
}

vnor_status vnor_identify(vnor_flash *flash, vnor_identity **out) {
    struct call call = CALL(KIND(IDENTIFY), identify, NOTHING);
    return flash_fetch(flash, &call, CONVERSION(vnor_identity, fill_identity), out);
}

/* `list` is the request's message, which gets the blocks. */
static vnor_status run_on_blocks(vnor_flash *flash, struct call *call, Vnor__Blocks *list,
                                 const uint32_t *blocks, size_t count) {
    vnor_status status = argument_blocks(blocks, count, &list->blocks, &list->n_blocks);
    return status ? status : flash_call(flash, call);
}

vnor_status vnor_erase(vnor_flash *flash, const uint32_t *blocks, size_t count) {
    Vnor__Blocks list = VNOR__BLOCKS__INIT;
    struct call call = CALL(KIND(ERASE), erase, &list);
    return run_on_blocks(flash, &call, &list, blocks, count);
}

vnor_status vnor_erase_chip(vnor_flash *flash) {
    struct call call = CALL(KIND(ERASE_CHIP), erase_chip, NOTHING);
    return flash_call(flash, &call);
}

vnor_status vnor_protect(vnor_flash *flash, const uint32_t *blocks, size_t count) {
    Vnor__Blocks list = VNOR__BLOCKS__INIT;
    struct call call = CALL(KIND(PROTECT), protect, &list);
    return run_on_blocks(flash, &call, &list, blocks, count);
}

vnor_status vnor_unprotect(vnor_flash *flash, const uint32_t *blocks, size_t count) {
    Vnor__Blocks list = VNOR__BLOCKS__INIT;
    struct call call = CALL(KIND(UNPROTECT), unprotect, &list);
    return run_on_blocks(flash, &call, &list, blocks, count);
}

vnor_status vnor_extended_lock(vnor_flash *flash) {
    struct call call = CALL(KIND(EXTENDED_LOCK), extended_lock, NOTHING);
    return flash_call(flash, &call);
}

vnor_status vnor_set_protection(vnor_flash *flash, const uint32_t *blocks, size_t count,
                                bool is_protected) {
    Vnor__SetProtection message = VNOR__SET_PROTECTION__INIT;
    message.is_protected = is_protected;
    struct call call = CALL(KIND(SET_PROTECTION), set_protection, &message);
    vnor_status status = argument_blocks(blocks, count, &message.blocks, &message.n_blocks);
    return status ? status : flash_call(flash, &call);
}
