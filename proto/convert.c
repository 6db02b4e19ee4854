/* Conversions between the structs of vnor-common.h and their messages. */
#include "lib/chip/config.h"
#include "proto/wire.h"

/* The values have not been checked yet, so they keep the types that the two structs give them. */
#define COPY_UNCHECKED(type, name) to->name = (__typeof__(to->name))from->name;

Vnor__Options wire_from_options(const vnor_options *from) {
    Vnor__Options message = VNOR__OPTIONS__INIT, *to = &message;
    if (from->part)
        message.part = (char *)from->part;
    CHIP_OPTIONS(COPY_UNCHECKED)
    return message;
}

vnor_options wire_to_options(const Vnor__Options *from) {
    vnor_options options = VNOR_OPTIONS_INIT, *to = &options;
    options.part = from->part;
    CHIP_OPTIONS(COPY_UNCHECKED)
    return options;
}

Vnor__Fault wire_from_fault(const vnor_fault *fault) {
    Vnor__Fault message = VNOR__FAULT__INIT;
    message.id = fault->id;
    message.kind = (Vnor__FaultKind)fault->kind;
    message.offset = fault->offset;
    message.size = fault->size;
    message.bit = fault->bit;
    return message;
}

vnor_fault wire_to_fault(const Vnor__Fault *message) {
    return (vnor_fault){.struct_size = sizeof(vnor_fault),
                        .id = message->id,
                        .kind = (vnor_fault_kind)message->kind,
                        .offset = message->offset,
                        .size = message->size,
                        .bit = message->bit};
}

Vnor__Cut wire_from_cut(const vnor_cut *cut) {
    Vnor__Cut message = VNOR__CUT__INIT;
    message.kind = (Vnor__CutKind)cut->kind;
    message.operation = cut->operation;
    message.fraction = cut->fraction;
    message.time_ns = cut->time_ns;
    message.tear = (Vnor__Tear)cut->tear;
    message.seed = cut->seed;
    message.marks = cut->marks;
    return message;
}

vnor_cut wire_to_cut(const Vnor__Cut *message) {
    return (vnor_cut){.struct_size = sizeof(vnor_cut),
                      .kind = (vnor_cut_kind)message->kind,
                      .operation = message->operation,
                      .fraction = message->fraction,
                      .time_ns = message->time_ns,
                      .seed = message->seed,
                      .tear = (vnor_tear)message->tear,
                      .marks = message->marks};
}
