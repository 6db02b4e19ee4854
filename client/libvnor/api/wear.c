/* Wear, ageing and endurance runs. */
#include "client/libvnor/argument.h"
#include "client/libvnor/result.h"

static void fill_block(struct arena *arena, const void *message, void *out) {
    (void)arena;
    const Vnor__Block *block = message;
    *(vnor_block *)out = (vnor_block){.index = block->index,
                                      .offset = block->offset,
                                      .size = block->size,
                                      .is_protected = block->is_protected,
                                      .failed = block->failed,
                                      .erases = block->erases,
                                      .weak = block->weak};
}

static void fill_sample(struct arena *arena, const void *message, void *out) {
    (void)arena;
    const Vnor__WearSample *sample = message;
    *(vnor_wear_sample *)out = (vnor_wear_sample){.time_ns = sample->time_ns,
                                                  .total_erases = sample->total_erases,
                                                  .max_erases = sample->max_erases};
}

static void fill_wear(struct arena *arena, const void *reply, void *out) {
    const Vnor__Wear *wear = ((const Vnor__Reply *)reply)->wear;
    *(vnor_wear *)out = (vnor_wear){
        .block_count = wear->n_blocks,
        .blocks =
            result_list(arena, wear->blocks, wear->n_blocks, CONVERSION(vnor_block, fill_block)),
        .endurance = wear->endurance,
        .time_ns = wear->time_ns,
        .life_left_s = wear->life_left_s,
        .sample_count = wear->n_samples,
        .samples = result_list(arena, wear->samples, wear->n_samples,
                               CONVERSION(vnor_wear_sample, fill_sample)),
    };
}

vnor_status vnor_get_wear(vnor_flash *flash, vnor_wear **out) {
    struct exchange exchange = EXCHANGE(WEAR, wear, EMPTY_MESSAGE);
    return flash_fetch(flash, &exchange, CONVERSION(vnor_wear, fill_wear), out);
}

vnor_status vnor_set_erases(vnor_flash *flash, const uint32_t *blocks, size_t count,
                            uint64_t erases) {
    Vnor__SetErases message = VNOR__SET_ERASES__INIT;
    message.erases = erases;
    struct exchange exchange = EXCHANGE(SET_ERASES, set_erases, &message);
    vnor_status status = argument_blocks(blocks, count, &message.blocks, &message.n_blocks);
    return status ? status : flash_exchange(flash, &exchange);
}

vnor_status vnor_age(vnor_flash *flash, double years, uint64_t *leaked_bits) {
    Vnor__Age age = VNOR__AGE__INIT;
    age.years = years;
    struct exchange exchange = EXCHANGE(AGE, age, &age);
    vnor_status status = flash_exchange(flash, &exchange);
    if (!status && leaked_bits)
        *leaked_bits = exchange.reply->aged->leaked_bits;
    return status;
}

vnor_status vnor_endure(vnor_flash *flash, const uint32_t *blocks, size_t count, uint64_t cycles) {
    Vnor__Endure message = VNOR__ENDURE__INIT;
    message.cycles = cycles;
    struct exchange exchange = EXCHANGE(ENDURE, endure, &message);
    vnor_status status = argument_blocks(blocks, count, &message.blocks, &message.n_blocks);
    return status ? status : flash_exchange(flash, &exchange);
}

vnor_status vnor_endure_resume(vnor_flash *flash) {
    Vnor__Endure message = VNOR__ENDURE__INIT;
    message.resume = true;
    struct exchange exchange = EXCHANGE(ENDURE, endure, &message);
    return flash_exchange(flash, &exchange);
}

static void fill_endurance(struct arena *arena, const void *reply, void *out) {
    (void)arena;
    const Vnor__Endurance *run = ((const Vnor__Reply *)reply)->endurance;
    *(vnor_endurance *)out = (vnor_endurance){.running = run->running,
                                              .until_failure = run->until_failure,
                                              .status = (vnor_status)run->status,
                                              .message = run->message,
                                              .block = run->block,
                                              .cycles = run->cycles,
                                              .cycles_done = run->cycles_done,
                                              .elapsed_ns = run->elapsed_ns,
                                              .can_resume = run->can_resume,
                                              .remaining_ns = run->remaining_ns};
}

vnor_status vnor_endure_wait(vnor_flash *flash, uint32_t wait_ms, vnor_endurance **out) {
    Vnor__EndureWait message = VNOR__ENDURE_WAIT__INIT;
    message.wait_ms = wait_ms;
    struct exchange exchange = EXCHANGE(ENDURE_WAIT, endure_wait, &message);
    return flash_fetch(flash, &exchange, CONVERSION(vnor_endurance, fill_endurance), out);
}

vnor_status vnor_endure_cancel(vnor_flash *flash) {
    struct exchange exchange = EXCHANGE(ENDURE_CANCEL, endure_cancel, EMPTY_MESSAGE);
    return flash_exchange(flash, &exchange);
}
