/* Faults and power cuts. */
#include "client/libvnor/argument.h"
#include "client/libvnor/result.h"

vnor_status vnor_fault_add(vnor_flash *flash, const vnor_fault *fault, uint32_t *id) {
    if (!fault)
        return missing("fault");
    vnor_fault copy;
    vnor_status status = argument_copy(fault, &copy, sizeof copy, "VNOR_FAULT");
    if (status)
        return status;
    Vnor__Fault message = wire_from_fault(&copy);
    struct exchange exchange = EXCHANGE(FAULT_ADD, fault_add, &message);
    status = flash_exchange(flash, &exchange);
    if (!status && id)
        *id = exchange.reply->fault->id;
    return status;
}

static void fill_fault(struct arena *arena, const void *message, void *out) {
    (void)arena;
    *(vnor_fault *)out = wire_to_fault(message);
}

static void fill_faults(struct arena *arena, const void *reply, void *out) {
    const Vnor__FaultList *list = ((const Vnor__Reply *)reply)->faults;
    *(vnor_fault_list *)out =
        (vnor_fault_list){.count = list->n_faults,
                          .items = result_list(arena, list->faults, list->n_faults,
                                               CONVERSION(vnor_fault, fill_fault))};
}

vnor_status vnor_get_faults(vnor_flash *flash, vnor_fault_list **out) {
    struct exchange exchange = EXCHANGE(FAULTS, faults, EMPTY_MESSAGE);
    return flash_fetch(flash, &exchange, CONVERSION(vnor_fault_list, fill_faults), out);
}

vnor_status vnor_fault_clear(vnor_flash *flash, uint32_t id) {
    Vnor__FaultClear message = VNOR__FAULT_CLEAR__INIT;
    message.id = id;
    struct exchange exchange = EXCHANGE(FAULT_CLEAR, fault_clear, &message);
    return flash_exchange(flash, &exchange);
}

vnor_status vnor_arm_cut(vnor_flash *flash, const vnor_cut *cut) {
    if (!cut)
        return missing("cut");
    vnor_cut copy;
    vnor_status status = argument_copy(cut, &copy, sizeof copy, "VNOR_CUT");
    if (status)
        return status;
    Vnor__Cut message = wire_from_cut(&copy);
    struct exchange exchange = EXCHANGE(ARM_CUT, arm_cut, &message);
    return flash_exchange(flash, &exchange);
}
