#include "client/cli/serprog/session.h"

#include <stdlib.h>
#include <string.h>

enum {
    ACK = 0x06,
    NAK = 0x15,
    BUS_PARALLEL = 0x01,
    BUFFER_SIZE = 0xFFFF, /* the size of the operation buffer, counted in protocol bytes */
    MAX_HEAD = 7,         /* a command with its parameters, but without its data */
    READS_PER_BATCH = 4096,
    /*
     * This device time passes for each read of a client that polls, as a real round trip would
     * take. Without it, one program operation on the virtual clock would need hundreds of reads.
     */
    POLL_NS = 10000,
};

struct serprog {
    struct serprog_callbacks callbacks;
    uint32_t address_mask;
    bool ended;

    uint8_t head[MAX_HEAD];
    size_t head_size;
    uint32_t data_left, data_address; /* the state of a write-n whose data is arriving */
    bool data_fits;

    vnor_step last_read; /* the last single-byte read; execute_buffer() zeroes its kind */
    bool toggling;

    size_t buffer_used, step_count, output_size;
    vnor_step steps[BUFFER_SIZE];
    uint8_t output[1 << 16];
};

static void flush(struct serprog *session) {
    if (session->output_size > 0 && !session->ended)
        session->ended = !session->callbacks.send(session->callbacks.context, session->output,
                                                  session->output_size);
    session->output_size = 0;
}

static void put(struct serprog *session, uint8_t byte) {
    if (session->output_size == sizeof session->output)
        flush(session);
    session->output[session->output_size++] = byte;
}

static void answer(struct serprog *session, uint32_t number, size_t size) {
    put(session, ACK);
    for (size_t i = 0; i < size; i++)
        put(session, number >> 8 * i);
}

static uint32_t parameter(const struct serprog *session, size_t start, size_t size) {
    uint32_t number = 0;
    while (size-- > 0)
        number = number << 8 | session->head[1 + start + size];
    return number;
}

static vnor_step cycle(const struct serprog *session, vnor_step_kind kind, uint32_t address,
                       uint8_t data) {
    return (vnor_step){.kind = kind, .address = address & session->address_mask, .data = data};
}

static void run(struct serprog *session, vnor_step *steps, size_t count) {
    if (count > 0 && !session->ended)
        session->ended = !session->callbacks.run(session->callbacks.context, steps, count);
}

/* ---- Reads ----------------------------------------------------------------------------------- */

static void read_byte(struct serprog *session) {
    vnor_step steps[] = {{.kind = VNOR_STEP_WAIT, .duration_ns = POLL_NS},
                         cycle(session, VNOR_STEP_READ, parameter(session, 0, 3), 0)};
    vnor_step *read = &steps[1], *last = &session->last_read;
    bool again = last->kind && last->address == read->address;
    if (again && session->toggling)
        run(session, steps, 2);
    else
        run(session, read, 1);
    session->toggling = again && (last->data ^ read->data) & VNOR_DQ6;
    *last = *read;
    answer(session, read->data, 1);
}

static void read_n(struct serprog *session) {
    uint32_t address = parameter(session, 0, 3), left = parameter(session, 3, 3);
    put(session, ACK);
    while (left > 0 && !session->ended) {
        vnor_step steps[READS_PER_BATCH];
        size_t count = left < READS_PER_BATCH ? left : READS_PER_BATCH;
        for (size_t i = 0; i < count; i++)
            steps[i] = cycle(session, VNOR_STEP_READ, address++, 0);
        run(session, steps, count);
        for (size_t i = 0; i < count; i++)
            put(session, steps[i].data);
        left -= count;
    }
}

/* ---- The operation buffer -------------------------------------------------------------------- */

static bool reserve(struct serprog *session, size_t size) {
    if (size > BUFFER_SIZE - session->buffer_used)
        return false;
    session->buffer_used += size;
    return true;
}

static void queue(struct serprog *session, vnor_step step) {
    bool fits = reserve(session, session->head_size);
    if (fits)
        session->steps[session->step_count++] = step;
    put(session, fits ? ACK : NAK);
}

static void queue_byte(struct serprog *session) {
    queue(session,
          cycle(session, VNOR_STEP_WRITE, parameter(session, 0, 3), parameter(session, 3, 1)));
}

static void queue_delay(struct serprog *session) {
    queue(session,
          (vnor_step){.kind = VNOR_STEP_WAIT, .duration_ns = parameter(session, 0, 4) * 1000ULL});
}

static void queue_n(struct serprog *session) {
    session->data_left = parameter(session, 0, 3);
    session->data_address = parameter(session, 3, 3);
    session->data_fits = reserve(session, session->head_size + session->data_left);
    if (session->data_left == 0)
        put(session, session->data_fits ? ACK : NAK);
}

/* Data that does not fit is still consumed, so that none of it is taken for a command. */
static void queue_data(struct serprog *session, uint8_t data) {
    if (session->data_fits)
        session->steps[session->step_count++] =
            cycle(session, VNOR_STEP_WRITE, session->data_address++, data);
    if (--session->data_left == 0)
        put(session, session->data_fits ? ACK : NAK);
}

static void clear_buffer(struct serprog *session) {
    session->buffer_used = session->step_count = 0;
    put(session, ACK);
}

static void execute_buffer(struct serprog *session) {
    run(session, session->steps, session->step_count);
    session->last_read.kind = 0;
    clear_buffer(session);
}

/* ---- Questions and settings ------------------------------------------------------------------ */

static void query_name(struct serprog *session) {
    static const char name[16] = "vnor";
    put(session, ACK);
    for (size_t i = 0; i < sizeof name; i++)
        put(session, name[i]);
}

static void query_address_lines(struct serprog *session) {
    answer(session, __builtin_popcount(session->address_mask), 1);
}

static void synchronize(struct serprog *session) {
    put(session, NAK);
    put(session, ACK);
}

static void set_bus(struct serprog *session) {
    put(session, parameter(session, 0, 1) & BUS_PARALLEL ? ACK : NAK);
}

static void query_commands(struct serprog *session);

/* The index is the command's code. A command without a handler is answered with its constant. */
static const struct serprog_command {
    void (*handle)(struct serprog *session);
    size_t parameter_size;
    uint32_t constant;
    size_t constant_size;
} commands[] = {
    [0x00] = {.constant_size = 0},                /* no operation */
    [0x01] = {.constant = 1, .constant_size = 2}, /* the protocol's version */
    [0x02] = {.handle = query_commands},
    [0x03] = {.handle = query_name},
    [0x04] = {.constant = 0xFFFF, .constant_size = 2}, /* serial buffer: TCP controls the flow */
    [0x05] = {.constant = BUS_PARALLEL, .constant_size = 1},
    [0x06] = {.handle = query_address_lines},
    [0x07] = {.constant = BUFFER_SIZE, .constant_size = 2},
    [0x08] = {.constant = BUFFER_SIZE / 2, .constant_size = 3}, /* the longest write-n */
    [0x09] = {.handle = read_byte, .parameter_size = 3},
    [0x0A] = {.handle = read_n, .parameter_size = 6},
    [0x0B] = {.handle = clear_buffer},
    [0x0C] = {.handle = queue_byte, .parameter_size = 4},
    [0x0D] = {.handle = queue_n, .parameter_size = 6},
    [0x0E] = {.handle = queue_delay, .parameter_size = 4},
    [0x0F] = {.handle = execute_buffer},
    [0x10] = {.handle = synchronize},
    [0x11] = {.constant = 0xFFFFFF, .constant_size = 3}, /* the longest read-n */
    [0x12] = {.handle = set_bus, .parameter_size = 1},
};
enum { COMMAND_COUNT = sizeof commands / sizeof *commands };

static void query_commands(struct serprog *session) {
    answer(session, (1U << COMMAND_COUNT) - 1, 4);
    for (size_t i = 4; i < 32; i++)
        put(session, 0);
}

static void receive_head(struct serprog *session, uint8_t byte) {
    if (session->head_size == 0 && byte >= COMMAND_COUNT) {
        put(session, NAK);
        return;
    }
    session->head[session->head_size++] = byte;
    const struct serprog_command *command = &commands[session->head[0]];
    if (session->head_size <= command->parameter_size)
        return;
    if (command->handle)
        command->handle(session);
    else
        answer(session, command->constant, command->constant_size);
    session->head_size = 0;
}

bool serprog_receive(struct serprog *session, const uint8_t *bytes, size_t size) {
    for (size_t i = 0; i < size && !session->ended; i++) {
        if (session->data_left > 0)
            queue_data(session, bytes[i]);
        else
            receive_head(session, bytes[i]);
    }
    flush(session);
    return !session->ended;
}

struct serprog *serprog_start(const struct serprog_callbacks *callbacks, uint32_t chip_size) {
    struct serprog *session = calloc(1, sizeof *session);
    if (session) {
        session->callbacks = *callbacks;
        session->address_mask = chip_size - 1;
    }
    return session;
}
